import { SchemachainError } from "../errors/error.js";
import type { ExactSlot } from "../json/copy.js";
import { putOriginalsBack } from "../json/keep.js";
import { forInvalid, forList } from "./advice.js";
import { hasClaims } from "./claims.js";
import { explain } from "./explain.js";
import type { Lineage, Version } from "./lineage.js";
import { accepts } from "./runtime.js";

/** A document that the chain owns: JSON throughout, and shared with nobody. */
export interface Held {
  readonly value: unknown;
  readonly exact: readonly ExactSlot[];
}

export const NO_EXACT_NUMBERS: Held["exact"] = [];

/** The document as a caller gets it, once the chain has done with it. */
export function release({ value, exact }: Held): unknown {
  if (exact.length > 0) putOriginalsBack(exact);
  return value;
}

export function isValid({ value, exact }: Held, version: Version): boolean {
  return accepts(version.compiled.validator, value, exact);
}

/** Throws unless the document is valid. One with claims may hold other versions' fields, and its claims must be true. */
export function assertValid(document: Held, version: Version): void {
  if (hasClaims(document.value)) version.type.views.assertValid(document, version);
  else assertConforms(document, version);
}

/** Throws unless the document is valid under a version of the producer view; with `true`, the newest. */
export function assertProduced(document: Held, type: Lineage, version: string | true): string {
  const view = type.model.producer?.(version === true ? undefined : version);
  if (!view) throw new SchemachainError("BAD_OPTION", "A bundle has no producer views. Use openRepository().");
  view.assertValid(document);
  return view.label;
}

/** Throws unless the version's schema accepts the document. With `step`, it is that step's result. */
export function assertConforms(document: Held, version: Version, step?: string): void {
  if (!isValid(document, version)) throw invalid(document, version, step);
}

/** The error for a document that the version's validator has just refused. */
export function invalid(document: Held, version: Version, step?: string): SchemachainError {
  const { validator, violations } = version.compiled;
  const cause = validator.errors ?? [];
  const { pointer, text } = explain(cause, document.value);
  const details = { step, pointer, cause, errors: () => violations?.(document) ?? [{ pointer, message: text }] };
  if (step === undefined) {
    return new SchemachainError(
      "INVALID_INPUT",
      `Not a valid ${String(version)}: ${text}. ${forInvalid(version, text)}`,
      details,
    );
  }
  const advice = (pointer === "" && forList(document)) || "Mend the step.";
  const message = `The result of ${step} is not a valid ${String(version)}: ${text}. ${advice}`;
  return new SchemachainError("INVALID_OUTPUT", message, details);
}
