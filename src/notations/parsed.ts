import type { SourceText } from "./source-text.js";

/** For the pointer of each document that has changed, what the steps made of its tracers, where that is known. */
export type Traces = ReadonlyMap<string, unknown>;

/** One document, as a notation has read it. */
export interface Parsed {
  readonly source: SourceText;
  /** Undefined where there is nothing but comments. */
  readonly json: string | undefined;
  /** The text, edited so that it says what this JSON says. Nothing has checked that yet. */
  edit(json: string, traces: Traces): string;
  /** See `NotatedDocument.withTracers`. */
  withTracers?(pointer: string, result: string): string | undefined;
}

export interface ReadOptions {
  maxDepth?: number;
  /** The number of the text's first line in its file. */
  firstLine?: number;
  /** Gives `010` as `10`, which cannot be told from another 10 when it is written. */
  plainNumbers?: boolean;
}
