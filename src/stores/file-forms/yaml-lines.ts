import { toBytes } from "../../system/atomic-files/bytes.js";
import { isSpace } from "./piece.js";

/** A comment is `blank`. What looks like a `directive` is one only before a document. */
type LineKind = "blank" | "directive" | "start" | "start with content" | "end" | "content";

export function kindOfLine(line: Buffer): LineKind {
  const isBlankFrom = (at: number): boolean => (line.find((byte, index) => index >= at && !isSpace(byte)) ?? 35) === 35;
  const [first] = line;
  // With a lone CR, a whole file could pass for one comment. The reader refuses it.
  const carriageReturn = line.indexOf(13);
  if (carriageReturn >= 0 && carriageReturn < line.length - 2) return "content";
  if ((first === 45 || first === 46) && line[1] === first && line[2] === first && isSpace(line[3] ?? 10))
    return first === 46 ? (isBlankFrom(3) ? "end" : "content") : isBlankFrom(3) ? "start" : "start with content";
  return first === 37 ? "directive" : isBlankFrom(0) ? "blank" : "content";
}

/** Keeps YAML documents apart that were no neighbours before: those of several files, or those around a reject. */
export class YamlSeams {
  /** @param isOpen whether what was written last could go on */
  constructor(private isOpen: boolean) {}

  /** What must be written before `bytes`, which start with a document. */
  before(bytes: Uint8Array): string {
    const text = toBytes(bytes);
    let kind: LineKind = "blank";
    let end = 0;
    while (kind === "blank" && end < text.length)
      kind = kindOfLine(text.subarray(end, (end = text.indexOf(10, end) + 1 || text.length)));
    const marker = this.isOpen ? { content: "---", directive: "..." }[kind as string] : undefined;
    return marker ? marker + (text[end - 2] === 13 ? "\r\n" : "\n") : "";
  }

  wrote(bytes: Uint8Array): void {
    const text = toBytes(bytes);
    for (let end = text.length, start; end > 0; end = start) {
      start = end < 2 ? 0 : text.lastIndexOf(10, end - 2) + 1;
      const kind = kindOfLine(text.subarray(start, end));
      if (kind !== "blank") return void (this.isOpen = kind !== "end");
    }
  }
}
