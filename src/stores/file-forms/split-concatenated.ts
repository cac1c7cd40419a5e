import { isGap, type Bytes, type Piece, type SplitOptions } from "./piece.js";
import { splitItems, type ItemFinder } from "./split-items.js";
import { ValueSkipper, startsAValue } from "./value-skipper.js";

const ADVICE = "Mend that, or use --form lines if each document has a line of its own";

/**
 * Finds values that follow each other. It never looks for a new start behind damage: no rule tells the next document
 * from an object inside the damaged one.
 */
export class ValueFinder implements ItemFinder {
  spans: number[] = [];
  opened = -1;
  start = -1;
  problem: string | undefined;
  private end = -1;
  private readonly skipper = new ValueSkipper();

  feed(chunk: Uint8Array, offset: number): void {
    for (let at = 0; at < chunk.length && !this.problem;) {
      if (this.start < 0) {
        if (isGap(chunk[at])) at++;
        else this.begin(chunk[at] ?? 0, offset + at);
      } else if ((at = this.skipper.skip(chunk, at)) < 0) return;
      else this.close(offset + at);
    }
  }

  finish(length: number): void {
    if (this.start < 0) return;
    if (this.skipper.inWord) this.close(length);
    else this.problem = `at byte ${this.start}: the value that starts here is never closed. ${ADVICE}`;
  }

  private begin(byte: number, position: number): void {
    this.skipper.begin(byte);
    if (!startsAValue(byte) || (this.skipper.inWord && position === this.end)) {
      this.problem = `at byte ${position}: ${JSON.stringify(String.fromCharCode(byte))} stands between two values. ${ADVICE}`;
      return;
    }
    this.start = position;
    if (this.opened < 0) this.opened = position;
  }

  private close(end: number): void {
    this.spans.push(this.start, (this.end = end));
    this.start = -1;
  }
}

export function splitConcatenated(input: Bytes, { maxSize }: SplitOptions): AsyncGenerator<Piece> {
  return splitItems(input, new ValueFinder(), maxSize);
}
