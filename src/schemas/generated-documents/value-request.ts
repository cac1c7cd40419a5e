import { formatPointer } from "../../engine/json/pointer.js";
import type { Schema } from "../linking/linked.js";
import type { Choices } from "./choices.js";

/** Asks for a value at one place in a document. */
export interface ValueRequest {
  readonly choices: Choices;
  readonly path: readonly string[];
  /** Names the decisions that are taken here. */
  readonly name: string;
  /** Roughly how much may still be added below. */
  readonly size: number;
  /** The strings and numbers that the document has so far. */
  readonly used: Set<unknown>;
  /** Draws a member or an item, one of `siblings`. */
  child(key: string, schemas: readonly Schema[], siblings: number): unknown;
}

/** The choices so far have led to a place that no value fits. */
export class DeadEnd extends Error {
  constructor(
    readonly path: readonly string[],
    what: string,
  ) {
    super(`found no ${what} for ${formatPointer(path) || "the document"}`);
  }
}
