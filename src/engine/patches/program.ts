import type { Places } from "../chain/places.js";

/** What to do at a place. `from` and `path` are keys below it; values are JSON text, so that long numbers stay exact. */
export type Action =
  | { op: "move"; from: string[]; path: string[]; prune?: number }
  | { op: "copy"; from: string[]; path: string[] }
  | { op: "remove"; path: string[] }
  | { op: "fill"; path: string[]; json: string }
  | { op: "rename"; values: [old: string, renamed: string][] }
  | { op: "retract"; path: string[]; json?: string; from?: string[]; closed: boolean; prune?: number };

export type Operation = Action & { places: Places };

/** What a patch does to documents. docs/patches.md defines it, and every runtime runs this form. */
export interface Program {
  format: 1;
  operations: Operation[];
}
