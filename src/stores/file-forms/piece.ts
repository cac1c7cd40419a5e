import type { SchemachainError } from "../../engine/errors/error.js";
import type { Notation } from "../../notations/notation.js";

/** How a file holds its documents. */
export type Form = "json" | "array" | "lines" | "concatenated" | Notation;

export interface SplitOptions {
  /** The largest document, in bytes. */
  maxSize: number;
  /** The size of the whole text, where it is known. */
  size?: number;
  /** The byte that ends a line. */
  separator: number;
  /** The pointer to the documents inside each value. */
  at?: string;
}

/** A stretch of a file, in UTF-8. The pieces of a file, end to end, are the file. */
export type Piece =
  /** Whole lines, each a document or blank. */
  | { kind: "lines"; bytes: Uint8Array; separator: number; count: number }
  /** Items of an array or values in a row, each behind the gap that leads to it. `spans` holds each item's start and end. */
  | { kind: "items"; bytes: Uint8Array; spans: number[] }
  | { kind: "single"; bytes: Uint8Array }
  | Notated
  | Texts
  /** Part of a document that is past the size limit, and is passed along without being read. */
  | { kind: "oversized"; bytes: Uint8Array; first: boolean }
  /** What stands around the documents. */
  | { kind: "frame"; bytes: Uint8Array };

/** A JSONC file, or whole YAML documents. Reading them takes long, and is left to the threads. */
export interface Notated {
  kind: "notated";
  notation: Notation;
  bytes: Uint8Array;
  sections: Section[];
  at: string | undefined;
}

export interface Section {
  start: number;
  end: number;
  /** The number of its first line. */
  line: number;
  /** What its key has behind the file's name. */
  place: string;
}

/** A stretch whose form gives out its documents as JSON texts, and puts the changed ones back by itself. */
export interface Texts {
  kind: "texts";
  bytes: Uint8Array;
  /** `place` is what a document's key has behind the file's name. One with an `error` fails without being read. */
  documents: { place: string; text: string; error?: SchemachainError }[];
  /** The places of the values in which `at` leads nowhere. */
  misses?: string[];
  /** Called once for each piece, in order, also in a rehearsal. */
  join(results: TextResults): { kept: Uint8Array; rejected?: Uint8Array };
}

export interface TextResults {
  /** The new text of a document, if it has changed. */
  changed(index: number): string | undefined;
  /** Whether a document has failed, and goes to the rejects instead of staying. */
  isRejected(index: number): boolean;
}

export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export function isSpace(byte: number | undefined): boolean {
  return byte === 32 || byte === 10 || byte === 13 || byte === 9;
}

/** Between values there may also be the byte-order mark that joining files leaves, and the separator of RFC 7464. */
export function isGap(byte: number | undefined): boolean {
  return isSpace(byte) || byte === 0xef || byte === 0xbb || byte === 0xbf || byte === 0x1e;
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
