/** How a file holds its documents. */
export type Form = "single" | "array" | "lines";

/** A stretch of a file, in UTF-8. The pieces of a file, end to end, are the file. */
export type Piece =
  /** Whole lines, each a document or blank. */
  | { kind: "lines"; bytes: Uint8Array; separator: number }
  /** Items of an array, each behind the gap that leads to it. `spans` holds each item's start and end. */
  | { kind: "items"; bytes: Uint8Array; spans: number[] }
  | { kind: "single"; bytes: Uint8Array }
  /** Part of a document that is past the size limit, and is passed along without being read. */
  | { kind: "oversized"; bytes: Uint8Array; first: boolean }
  /** What stands around the documents. */
  | { kind: "frame"; bytes: Uint8Array };

export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export function isSpace(byte: number | undefined): boolean {
  return byte === 32 || byte === 10 || byte === 13 || byte === 9;
}

/** Bytes that wait for the end of their document. */
export class Pending {
  length = 0;
  private parts: Uint8Array[] = [];

  add(bytes: Uint8Array): void {
    if (bytes.length > 0) this.parts.push(bytes);
    this.length += bytes.length;
  }

  take(): Uint8Array {
    const parts = this.drain();
    return parts.length === 1 && parts[0] ? parts[0] : Buffer.concat(parts);
  }

  /** Gives up on a document without ever holding it in one buffer. */
  takeOversized(first: boolean): Piece[] {
    return this.drain().map((bytes, index) => ({ kind: "oversized", bytes, first: first && index === 0 }));
  }

  private drain(): Uint8Array[] {
    this.length = 0;
    return this.parts.splice(0);
  }
}
