import { SchemachainError } from "../../engine/errors/error.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { isSpace, type Piece } from "./piece.js";
import { ValueSkipper } from "./value-skipper.js";

/** A line that is not blank, without the white space around it. */
export interface Line {
  bytes: Buffer;
  isIndented: boolean;
}

/** The byte that ends a line. Old Macs have a carriage return alone. */
export function separatorOf(head: Buffer): number {
  return !head.includes(10) && head.includes("}\r{") ? 13 : 10;
}

function lineAt(text: Buffer, from: number, to: number): Line | undefined {
  let start = text[from] === 0xef && text[from + 1] === 0xbb && text[from + 2] === 0xbf ? from + 3 : from;
  let end = to;
  const isIndented = isSpace(text[start]);
  while (start < end && isSpace(text[start])) start++;
  while (end > start && isSpace(text[end - 1])) end--;
  return start < end ? { bytes: text.subarray(start, end), isIndented } : undefined;
}

/** Up to `count` lines. The last counts only if the text has `ended`. */
export function firstLines(head: Buffer, count: number, ended: boolean): Line[] {
  const separator = separatorOf(head);
  const lines: Line[] = [];
  for (let start = 0, end; start < head.length && lines.length < count; start = end) {
    end = head.indexOf(separator, start) + 1 || (ended ? head.length : 0);
    if (end === 0) break;
    const line = lineAt(head, start, end);
    if (line) lines.push(line);
  }
  return lines;
}

/** Whether a value on the next line could be a part of this line's. In an object, a comma leads to a name instead. */
export function leadsToAValue({ bytes }: Line): boolean {
  const last = bytes.at(-1);
  if (last !== 44) return last === 91 || last === 58;
  return bytes[0] !== 123 || bytes.includes(91) || new ValueSkipper().skip(bytes, 0) >= 0;
}

/** Whether a line starts with `]`, `}` or `,`. */
export function continuesAValue({ bytes }: Line): boolean {
  return [93, 125, 44].includes(bytes[0] ?? 0);
}

/** Looks out for a line that would pass for a document, and may be a part of one. */
class InnerLineFinder {
  /** Its number. */
  found: number | undefined;
  private count = 0;
  private isLedTo = false;
  /** Of the lines that look like a whole value: the one just read, and the last that another led to. */
  private previous: number | undefined;
  private lastLedTo: number | undefined;

  /** @param needsProof a line that leads to the next may only have been cut short, and gets the benefit of that doubt */
  constructor(private readonly needsProof: boolean) {}

  feed(text: Buffer, separator: number): void {
    for (let start = 0, end; start < text.length && this.found === undefined; start = end) {
      end = text.indexOf(separator, start) + 1 || text.length;
      this.count++;
      const isPlain = !this.isLedTo && text[start] === 123 && text[end - 2] === 125 && text[end - 1] === separator;
      const line = isPlain ? undefined : lineAt(text, start, end);
      if (line) this.take(line);
      else if (isPlain) this.previous = this.count;
    }
  }

  skipLine(): void {
    [this.count, this.isLedTo, this.previous] = [this.count + 1, false, undefined];
  }

  private take(line: Line): void {
    if (continuesAValue(line)) this.found = this.previous ?? this.lastLedTo;
    const isValue = [123, 91].includes(line.bytes[0] ?? 0) && [125, 93].includes(line.bytes.at(-1) ?? 0);
    this.previous = isValue ? this.count : undefined;
    if (isValue && this.isLedTo) this.lastLedTo = this.count;
    if (isValue && this.isLedTo && (line.isIndented || !this.needsProof)) this.found = this.count;
    this.isLedTo = leadsToAValue(line);
  }
}

/**
 * For a text of which only the start has shown that it holds lines. As with a broken array, the rest is a frame.
 *
 * @param isStream it cannot be read again in another form, so a doubt alone does not stop it
 */
export async function* whileEachIsALine(pieces: AsyncIterable<Piece>, isStream: boolean): AsyncGenerator<Piece> {
  const finder = new InnerLineFinder(isStream);
  for await (const piece of pieces) {
    if (piece.kind === "lines") finder.feed(toBytes(piece.bytes), piece.separator);
    else if (piece.kind === "oversized" && piece.first) finder.skipLine();
    yield finder.found === undefined ? piece : { kind: "frame", bytes: piece.bytes };
  }
  if (finder.found === undefined) return;
  const problem = `The text starts with a document on each line, but line ${finder.found} may be inside one that takes several.`;
  throw new SchemachainError(
    "BAD_JSON",
    `${problem} If it is, use --form concatenated; if a line was only cut short, use --form lines.`,
  );
}
