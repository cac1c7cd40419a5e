import { SchemachainError } from "../errors/error.js";
import type { ExactSlot } from "../json/copy.js";
import { explain } from "./explain.js";
import type { Version } from "./lineage.js";
import { accepts } from "./runtime.js";

/** A document that the chain owns: JSON throughout, and shared with nobody. */
export interface Held {
  readonly value: unknown;
  readonly exact: readonly ExactSlot[];
}

export const NO_EXACT_NUMBERS: Held["exact"] = [];

export function isValid({ value, exact }: Held, version: Version): boolean {
  return accepts(version.compiled.validator, value, exact);
}

/** Throws unless the document is valid. With `step`, it is that step's result. */
export function assertValid({ value, exact }: Held, version: Version, step?: string): void {
  const { validator } = version.compiled;
  if (accepts(validator, value, exact)) return;
  const cause = validator.errors ?? [];
  const { pointer, text } = explain(cause, value);
  if (step === undefined) {
    const message = `Not a valid ${String(version)}: ${text}. Mend the document, or the schema if that is too strict.`;
    throw new SchemachainError("INVALID_INPUT", message, { pointer, cause });
  }
  const message = `The result of ${step} is not a valid ${String(version)}: ${text}. Mend the step.`;
  throw new SchemachainError("INVALID_OUTPUT", message, { step, pointer, cause });
}
