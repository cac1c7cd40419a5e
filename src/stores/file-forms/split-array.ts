import { isSpace, type Bytes, type Piece, type SplitOptions } from "./piece.js";
import { splitItems, type ItemFinder } from "./split-items.js";

const [QUOTE, COMMA, SLASH, BACKSLASH] = [34, 44, 47, 92];

/** Finds where the items of a top-level array start and end, across chunks. What is inside them is not judged here. */
export class ArrayFinder implements ItemFinder {
  spans: number[] = [];
  opened = -1;
  start = -1;
  problem: string | undefined;
  private closed = false;
  private end = 0;
  private depth = 0;
  private inString = false;
  private escaped = false;
  private afterComma = false;

  feed(chunk: Uint8Array, offset: number): void {
    for (let at = 0; at < chunk.length && !this.problem; at++) {
      if (this.inString) {
        at = this.skipString(chunk, at);
        this.end = offset + at + 1;
        continue;
      }
      const byte = chunk[at] ?? 0;
      if (byte <= 32 && isSpace(byte)) continue;
      if (this.depth <= 1 && this.separates(byte, offset + at)) continue;
      if (this.start < 0) this.start = offset + at;
      this.end = offset + at + 1;
      if (byte === QUOTE) this.inString = true;
      else if (byte === 123 || byte === 91) this.depth++;
      else if (byte === 125 || byte === 93) this.depth--;
    }
  }

  finish(length: number): void {
    if (!this.closed)
      this.problem = `at byte ${length}: the text ends ${this.depth > 0 ? "inside" : "before"} the array`;
  }

  private skipString(chunk: Uint8Array, from: number): number {
    let at = this.escaped ? from + 1 : from;
    while (at < chunk.length && chunk[at] !== QUOTE) at += chunk[at] === BACKSLASH ? 2 : 1;
    this.escaped = at > chunk.length;
    this.inString = at >= chunk.length;
    return at;
  }

  /** Handles a byte at the array's own level, and says whether it belongs to no item. */
  private separates(byte: number, position: number): boolean {
    const fail = (problem: string): true => {
      this.problem = `at byte ${position}: ${problem}`;
      return true;
    };
    if (this.closed)
      return fail("there is more text after the array; if each array is a document, use --form lines or concatenated");
    if (this.depth === 0 && byte !== 91) return fail("this is no array; leave out --form, or name another");
    if (this.depth === 0) [this.depth, this.opened] = [1, position + 1];
    else if (byte === SLASH) return fail("a comment, which JSON does not allow");
    else if (byte === 125) return fail('a "}" that closes nothing');
    else if (byte !== COMMA && byte !== 93) return false;
    else {
      if (this.start >= 0) this.spans.push(this.start, this.end);
      else if (byte === COMMA) return fail("a comma where a document should be");
      else if (this.afterComma) return fail("a trailing comma, which JSON does not allow");
      this.start = -1;
      this.afterComma = true;
      this.closed = byte === 93;
    }
    return true;
  }
}

export function splitArray(input: Bytes, { maxSize }: SplitOptions): AsyncGenerator<Piece> {
  return splitItems(input, new ArrayFinder(), maxSize);
}
