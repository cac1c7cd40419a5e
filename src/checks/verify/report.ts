import type { ErrorCode } from "../../engine/errors/error.js";
import type { Mishap } from "../../repository/step-thread/calls.js";
import type { Change, Doubt } from "../changes/api.js";

export interface VerifyOptions {
  /** The one type to verify. By default, all. */
  type?: string;
  /** The same seed gives the same documents. The default is 1. */
  seed?: number;
  /** How many random documents each step gets, beside the edge cases and the examples. The default is 200. */
  runs?: number;
  /** Saves each failing document as an example of its version. */
  save?: boolean;
  /** Makes a lost value a failure, and not a warning. */
  failOnLoss?: boolean;
  /** Makes a doubt fail the verification too. */
  strict?: boolean;
  /** The seconds that a step may spend on one document. The default is 10. */
  stepTimeout?: number;
  /** The interpreter for Python steps. */
  python?: string;
  /** Steps get these as `context.settings`. */
  settings?: Readonly<Record<string, string>>;
}

export type VerifyCode =
  ErrorCode | "CANNOT_GENERATE" | "NOT_DETERMINISTIC" | "NO_ROUND_TRIP" | "TWINS_DIFFER" | "UNEXPECTED_RESULT";

/** What one document shows to be wrong. */
export interface Symptom extends Omit<Mishap, "code"> {
  code: VerifyCode;
}

/** One fault that `verify` found. */
export interface VerifyFailure {
  code: VerifyCode;
  type: string;
  /** The version of `document`. */
  version: string;
  /** The file name of the step at fault. */
  step?: string;
  pointer?: string;
  /** Further places at which the same cause shows. */
  alsoAt?: string[];
  message: string;
  /** Where the step threw: the frames of its own code. */
  stack?: string;
  /** The smallest document found that shows the fault. */
  document?: unknown;
  /** The example that showed it, by its path from the repository's root. */
  key?: string;
  /** Where `save` put the document. */
  saved?: string;
}

/** What one step was run on. */
export interface VerifiedStep {
  type: string;
  step: string;
  /** The files for the same link in other languages, which ran on the same documents. */
  twins: string[];
  /** The downgrade that had to undo it. */
  undoneBy?: string;
  examples: number;
  edgeCases: number;
  /** False where the schema has more edge cases than were tried; a higher `runs` raises the limit. */
  allEdgeCases: boolean;
  random: number;
  /** Documents with an undeclared property, a long integer, a repeated value or a deep recursion. */
  variations: number;
  /** Of all these, how many it declined by `context.refuse`; for a repair step, also made-up faults that it did not mend. */
  refused: number;
  /** Optional places in its input for which no value could be generated, so that only examples have tried them. */
  unreached: string[];
}

export interface VerifyReport {
  ok: boolean;
  seed: number;
  steps: VerifiedStep[];
  /** How many expected results were compared. */
  expectedResults: number;
  failures: VerifyFailure[];
  /** Input values that results no longer hold, with `*` for array indices. */
  losses: { type: string; step: string; pointer: string; count: number }[];
  /** What each step does to each place. */
  changes: Change[];
  /** What is probably a mistake. */
  doubts: Doubt[];
}
