import { isUtf8 } from "node:buffer";
import { decode, decodeAs, encode, type Encoding } from "../../engine/json/encoding.js";
import { isSpace } from "../../stores/file-forms/piece.js";
import { tooLarge } from "../../stores/file-forms/too-large.js";
import type { Body } from "../../stores/store.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import type { Keys } from "./keys.js";
import { NotatedDocuments } from "./notated-documents.js";
import { Outcome, type Input, type Result, type Setup } from "./protocol.js";

/** The documents of one job as texts, and the way back from changed texts to bytes. */
export interface JobDocuments {
  readonly length: number;
  /** Where the job does not tell them. */
  readonly keys?: Keys;
  /** Undefined for a blank line. */
  text(index: number): string | undefined;
  /** The document with tracers in it, where writing `result` takes knowing what the steps make of those. */
  withTracers?(index: number, result: string): string | undefined;
  /** Called for each document in order, once it is done. `text` is given if it changed. */
  put(index: number, outcome: number, text: string | undefined, traced?: unknown): void;
  /** Gives the rest of the result. It may amend it, for documents that turned out not to be writable. */
  finish(result: Result): Partial<Result>;
}

export function documentsOf(input: Input, setup: Setup): JobDocuments {
  if (input.kind === "values") return new StoredDocuments(input.bodies, setup.maxSize);
  if (input.kind === "notated") return new NotatedDocuments(input, setup);
  const bytes = toBytes(input.bytes);
  if (input.kind === "lines") return new FileDocuments(bytes, lineSpans(bytes, input.separator), setup, "lines");
  return new FileDocuments(bytes, input.kind === "items" ? input.spans : [0, bytes.length], setup, input.kind);
}

/** Each line without the white space around it, and without the byte-order mark that joining files leaves. */
function lineSpans(bytes: Buffer, separator: number): number[] {
  const spans: number[] = [];
  for (let next = 0; next < bytes.length;) {
    let start = next;
    let end = (next = bytes.indexOf(separator, start) + 1 || bytes.length);
    if (bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf) start += 3;
    while (start < end - 1 && isSpace(bytes[start])) start++;
    while (end > start && isSpace(bytes[end - 1])) end--;
    spans.push(start, end);
  }
  return spans;
}

class ByteBuffer {
  private buffer: Buffer;
  private length = 0;

  constructor(size: number) {
    this.buffer = Buffer.allocUnsafeSlow(size);
  }

  copy(source: Buffer, start: number, end: number): void {
    this.reserve(end - start);
    if (end - start > 16) this.length += source.copy(this.buffer, this.length, start, end);
    else for (let at = start; at < end; at++) this.buffer[this.length++] = source[at] ?? 0;
  }

  text(text: string): void {
    this.reserve(text.length > 65536 ? Buffer.byteLength(text) : text.length * 3);
    this.length += this.buffer.write(text, this.length);
  }

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.ceil((this.length + more) * 1.25));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}

/** Documents that stand in one stretch of a file. What is between them is copied as it is. */
class FileDocuments implements JobDocuments {
  readonly length: number;
  private readonly valid: boolean;
  private readonly kept: ByteBuffer | undefined;
  private readonly rejected: ByteBuffer | undefined;
  private copied = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly spans: number[],
    private readonly setup: Setup,
    private readonly kind: "lines" | "items" | "single",
  ) {
    this.length = spans.length / 2;
    this.valid = isUtf8(bytes);
    if (setup.output !== "none") this.kept = new ByteBuffer(Math.ceil(bytes.length * 1.25) + 4096);
    if (setup.output === "split") this.rejected = new ByteBuffer(0);
  }

  private at(place: number): number {
    return this.spans[place] ?? this.bytes.length;
  }

  text(index: number): string | undefined {
    const start = this.at(index * 2);
    const end = this.at(index * 2 + 1);
    if (start === end && this.kind === "lines") return undefined;
    if (end - start > this.setup.maxSize) throw tooLarge(this.setup.maxSize);
    return this.valid ? this.bytes.toString("utf8", start, end) : decodeAs(this.bytes.subarray(start, end), "utf-8");
  }

  put(index: number, outcome: number, text: string | undefined): void {
    if (text !== undefined) {
      this.kept?.copy(this.bytes, this.copied, this.at(index * 2));
      this.kept?.text(text);
      this.copied = this.at(index * 2 + 1);
    } else if (outcome === Outcome.failed && this.rejected) {
      // A line takes the line end behind it along, and an item the comma before it.
      const start = this.kind === "lines" ? this.at(index * 2) : index === 0 ? 0 : this.at(index * 2 - 1);
      const end = this.at(index * 2 + (this.kind === "lines" ? 2 : 1));
      this.kept?.copy(this.bytes, this.copied, start);
      this.rejected.copy(this.bytes, start, (this.copied = end));
    }
  }

  finish(): Pick<Result, "bytes" | "rejected"> {
    this.kept?.copy(this.bytes, this.copied, this.bytes.length);
    return { bytes: this.kept?.bytes, rejected: this.rejected?.bytes };
  }
}

/** Documents that are each a value in a store, with an encoding of their own. */
class StoredDocuments implements JobDocuments {
  readonly length: number;
  private readonly encodings: Encoding[] = [];
  private readonly changed: (Body | undefined)[] = [];

  constructor(
    private readonly bodies: Body[],
    private readonly maxSize: number,
  ) {
    this.length = bodies.length;
  }

  text(index: number): string {
    const body = this.bodies[index] ?? "";
    if (body.length * 3 > this.maxSize && Buffer.byteLength(body) > this.maxSize) throw tooLarge(this.maxSize);
    if (typeof body === "string") return body.charCodeAt(0) === 0xfeff ? body.slice(1) : body;
    const { text, encoding } = decode(body);
    this.encodings[index] = encoding;
    return text;
  }

  put(index: number, _outcome: number, text: string | undefined): void {
    const body = this.bodies[index];
    const encoding = this.encodings[index];
    const marked = typeof body === "string" && body.charCodeAt(0) === 0xfeff;
    this.changed.push(
      text === undefined ? undefined : encoding ? encode(text, encoding) : marked ? `\ufeff${text}` : text,
    );
  }

  finish(): Pick<Result, "bodies"> {
    return { bodies: this.changed };
  }
}
