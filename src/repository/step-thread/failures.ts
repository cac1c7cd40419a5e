import { SchemachainError, codeOf, messageOf } from "../../engine/errors/error.js";
import type { Activity } from "./protocol.js";

function failure({ step, path }: Activity, problem: string, advice: string): SchemachainError {
  const message = `${step ?? "The work"} ${path === undefined ? "" : "cannot be loaded: it "}${problem}. ${advice}`;
  return new SchemachainError("STEP_FAILED", message, { step });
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

/** @param cause undefined where the thread ended because nothing was left that could wake it */
export function crashed(activity: Activity, cause: unknown): SchemachainError {
  if (cause === undefined) {
    return failure(activity, "did not finish in time: its promise never settles", "Resolve or reject it.");
  }
  if (codeOf(cause) !== "ERR_WORKER_OUT_OF_MEMORY") {
    const problem = `crashed its thread: ${messageOf(cause).replace(/\.$/, "")}`;
    return failure(activity, problem, "Catch errors in timers and callbacks, and await each promise.");
  }
  return outOfMemory(activity);
}

export function outOfMemory(activity: Activity): SchemachainError {
  if (activity.step === undefined) return new SchemachainError("TOO_LARGE", "The work ran out of memory.");
  return failure(activity, "ran out of memory", "Look for data that grows without end.");
}
