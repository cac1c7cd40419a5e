import { SchemachainError } from "../../engine/errors/error.js";

/** What became of one original: an error says why the store's value was left as it is. */
export type State = "restored" | "unchanged" | SchemachainError;

export const EDITED = new SchemachainError(
  "CONFLICT",
  "It was edited since the run, and is left as it is. --force restores over the edit; --out writes the original out.",
);

export const DELETED = new SchemachainError(
  "CONFLICT",
  "It was deleted since the run, and is not made again. --out writes the original out.",
);

export const NO_COLUMN = new SchemachainError(
  "BAD_OPTION",
  "The run wrote its version column too, which this source does not name. It is left as it is. Give versionColumn.",
);
