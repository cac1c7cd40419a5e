import type { Places, Test } from "../chain/places.js";

/** What to do at a place. `from` and `path` are keys below it; values are JSON text, so that long numbers stay exact. */
export type Action =
  | { op: "move"; from: string[]; path: string[]; prune?: number }
  | { op: "copy"; from: string[]; path: string[] }
  | { op: "remove"; path: string[] }
  | { op: "fill"; path: string[]; json: string }
  | { op: "rename"; values: [old: string, renamed: string][] }
  | { op: "retract"; path: string[]; json?: string; from?: string[]; closed: boolean; prune?: number };

/** In a program with branches, `owner` is the same number for the operations on one part of the schema. */
export type Operation = Action & { places: Places; owner?: number };

/** Where a union stands in the document that a program is given, and which values there belong to one of its branches. */
export interface Sorting {
  places: Places;
  test: Test;
}

/** What a patch does to documents. docs/patches.md defines it, and every runtime runs this form. */
export interface Program {
  format: 1;
  /** Present where places lead into branches, which they name by their index here, or where owners matter. */
  branches?: Sorting[];
  operations: Operation[];
}
