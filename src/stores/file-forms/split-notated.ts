import { toBytes } from "../../system/atomic-files/bytes.js";
import { CHUNK_SIZE } from "../../system/atomic-files/read-chunks.js";
import { Pending, type Bytes, type Piece, type Section, type SplitOptions } from "./piece.js";
import { splitLines, splitSingle } from "./split-lines.js";
import { kindOfLine } from "./yaml-lines.js";

export async function* splitJsonc(input: Bytes, options: SplitOptions): AsyncGenerator<Piece> {
  for await (const piece of splitSingle(input, options)) {
    if (piece.kind !== "single") yield piece;
    else {
      const sections = [{ start: 0, end: piece.bytes.length, line: 1, place: "" }];
      yield { kind: "notated", notation: "jsonc", bytes: piece.bytes, sections, at: options.at };
    }
  }
}

/** Cuts at `---` and `...`. No value may hold such a line, so a broken document never takes its neighbours along. */
export async function* splitYaml(input: Bytes, options: SplitOptions): AsyncGenerator<Piece> {
  const cutter = new DocumentCutter(options);
  for await (const piece of splitLines(input, { ...options, separator: 10 })) {
    const bytes = toBytes(piece.bytes);
    for (let start = 0, end; start < bytes.length; start = end) {
      end = bytes.indexOf(10, start) + 1 || bytes.length;
      cutter.take(bytes.subarray(start, end), piece.kind === "oversized");
    }
    yield* cutter.pieces.splice(0);
  }
  cutter.finish();
  yield* cutter.pieces;
}

class DocumentCutter {
  readonly pieces: Piece[] = [];
  /** Whole documents, with what stands between them. */
  private readonly batch = new Pending();
  private sections: Section[] = [];
  private readonly current = new Pending();
  private state = { firstLine: 1, hasStart: false, hasContent: false, isOversized: false };
  private line = 1;
  private count = 0;

  constructor(private readonly options: SplitOptions) {}

  take(line: Buffer, isOversized: boolean): void {
    const kind = isOversized ? "content" : kindOfLine(line);
    const isStart = kind === "start" || kind === "start with content";
    if (isStart && (this.state.hasStart || this.state.hasContent)) this.close();
    const { state } = this;
    const isDirective = kind === "directive" && !state.hasStart;
    // A document that does not begin with `---` may need a seam, and the packer looks only at the start of a piece.
    if ((kind === "content" || isDirective) && !state.hasStart && !state.hasContent) this.flush();
    state.hasStart ||= isStart;
    if (!state.hasContent && !isDirective && kind !== "blank" && kind !== "start" && kind !== "end") {
      // Not before: the first document's key depends on whether there is a second.
      if (this.batch.length >= CHUNK_SIZE) this.flush();
      state.hasContent = true;
    }
    this.current.add(line);
    if (line.at(-1) === 10) this.line++;
    if (state.isOversized || this.current.length > this.options.maxSize) {
      this.flush();
      for (const piece of this.current.takeOversized(!state.isOversized)) this.pieces.push(piece);
      state.isOversized = true;
    }
    if (kind === "end") this.close();
  }

  finish(): void {
    this.close();
    const [only] = this.sections;
    if (only && this.count === 1) only.place = "";
    this.flush();
  }

  private close(): void {
    const { firstLine, hasContent, isOversized } = this.state;
    const start = this.batch.length;
    this.batch.add(this.current.take());
    if (isOversized) this.count++;
    else if (hasContent)
      this.sections.push({ start, end: this.batch.length, line: firstLine, place: `[${this.count++}]` });
    this.state = { firstLine: this.line, hasStart: false, hasContent: false, isOversized: false };
  }

  private flush(): void {
    if (this.batch.length === 0) return;
    const { sections, options } = this;
    this.pieces.push({ kind: "notated", notation: "yaml", bytes: this.batch.take(), sections, at: options.at });
    this.sections = [];
  }
}
