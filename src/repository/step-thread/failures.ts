import { getHeapStatistics } from "node:v8";
import { SchemachainError, codeOf, reasonOf } from "../../engine/errors/error.js";
import { member } from "../../engine/json/value.js";
import type { Activity } from "./protocol.js";

/** What a document of many small objects may take, with its copies. */
const BYTES_PER_CHARACTER = 64;

function failure({ step, path }: Activity, problem: string, advice: string, stack?: string): SchemachainError {
  const message = `${step ?? "The work"} ${path === undefined ? "" : "cannot be loaded: it "}${problem}. ${advice}`;
  return new SchemachainError("STEP_FAILED", message, { step, stack });
}

export function timedOut(activity: Activity, seconds: number, hasFlag = true): SchemachainError {
  const advice = `Look for an endless loop or an unsettled promise${hasFlag ? ", or raise --step-timeout" : ""}.`;
  return failure(activity, `did not finish in time: it took more than ${seconds} s`, advice);
}

export function validationTimedOut({ schema, rule }: Activity, seconds: number): SchemachainError {
  const what = `Validation${schema === undefined ? "" : ` against ${schema}`}`;
  const late = `${what} did not finish in time: it took more than ${seconds} s`;
  const message =
    rule === undefined
      ? `${late}. Look for "anyOf" or "oneOf" branches that each descend into the same nested value.`
      : `${late} in ${rule}. A repeat within a repeat, as in (a+)*, can take for ever over a string that does not ` +
        "match. Rewrite the pattern, or mend the string.";
  return new SchemachainError("VALIDATION_TIMEOUT", message);
}

/** Neither a step nor a validator was at work. */
export function readingTimedOut(seconds: number): SchemachainError {
  const problem = `Reading or writing the document took more than ${seconds} s`;
  return new SchemachainError("TOO_LARGE", `${problem}. Split it, or raise --step-timeout above that.`);
}

/**
 * @param cause undefined where the thread ended because nothing was left that could wake it
 * @param characters the length of the document at hand, or 0
 */
export function crashed(activity: Activity, cause: unknown, characters: number): SchemachainError {
  if (cause === undefined) {
    return failure(activity, "did not finish in time: its promise never settles", "Resolve or reject it.");
  }
  if (codeOf(cause) !== "ERR_WORKER_OUT_OF_MEMORY") {
    const problem = `crashed its thread: ${reasonOf(cause)}`;
    const stack = member(cause, "stepStack") as string | undefined;
    return failure(activity, problem, "Catch errors in timers and callbacks, and await each promise.", stack);
  }
  const isLarge = characters > getHeapStatistics().heap_size_limit / BYTES_PER_CHARACTER;
  if (activity.step !== undefined && !isLarge) return outOfMemory(activity);
  const what = characters > 0 ? `A document of ${(characters / 1e6).toFixed(1)} MB` : "The work";
  const advice = "Split it, or give Node more, as with NODE_OPTIONS=--max-old-space-size=8192.";
  return new SchemachainError("TOO_LARGE", `${what} ran out of memory. ${advice}`);
}

export function outOfMemory(activity: Activity): SchemachainError {
  return failure(activity, "ran out of memory", "Look for data that grows without end.");
}
