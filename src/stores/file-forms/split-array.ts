import { SchemachainError } from "../../engine/errors/error.js";
import { Pending, isSpace, type Bytes, type Piece } from "./piece.js";

const [QUOTE, COMMA, SLASH, BACKSLASH] = [34, 44, 47, 92];

/** Finds where the items of a top-level array start and end, across chunks. What is inside them is not judged here. */
class ItemFinder {
  /** Starts and ends, as offsets in the file. */
  spans: number[] = [];
  /** Where the array's own opening bracket ends. */
  opened = 0;
  closed = false;
  problem: string | undefined;
  /** Where the item being read starts, or -1 between items. */
  start = -1;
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
      return fail("there is more text after the array; name a file with a document on each line .ndjson");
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

/** If the array itself is broken, the rest passes as a frame, and `BAD_JSON` is thrown at the end. */
export async function* splitArray(input: Bytes, maxSize: number): AsyncGenerator<Piece> {
  const finder = new ItemFinder();
  const pending = new Pending();
  let read = 0;
  let skipping = false;
  for await (const chunk of input) {
    finder.feed(chunk, read);
    let rest = chunk;
    read += chunk.length;
    const takeUpTo = (position: number): void => {
      const length = Math.max(0, position - (read - rest.length));
      pending.add(rest.subarray(0, length));
      rest = rest.subarray(length);
    };
    if (finder.opened > read - chunk.length) {
      takeUpTo(finder.opened);
      yield { kind: "frame", bytes: pending.take() };
    }
    const spans = finder.spans.splice(0);
    if (skipping && spans.length > 0) {
      takeUpTo(spans.splice(0, 2)[1] ?? 0);
      yield* pending.takeOversized((skipping = false));
    }
    if (spans.length > 0) {
      const origin = read - rest.length - pending.length;
      const end = spans.at(-1) ?? 0;
      takeUpTo(end);
      const bytes = pending.take();
      // White space behind the last item may have come with an earlier chunk.
      pending.add(bytes.subarray(end - origin));
      yield { kind: "items", bytes: bytes.subarray(0, end - origin), spans: spans.map((at) => at - origin) };
    }
    pending.add(rest);
    if (finder.problem) yield { kind: "frame", bytes: pending.take() };
    else if (finder.start >= 0 && read - finder.start > maxSize) {
      yield* pending.takeOversized(!skipping);
      skipping = true;
    }
  }
  yield { kind: "frame", bytes: pending.take() };
  const problem = finder.problem ?? (finder.closed ? undefined : `at byte ${read}: the text ends inside the array`);
  if (problem) throw new SchemachainError("BAD_JSON", `Bad JSON ${problem}.`);
}
