import type { LoadedStep } from "./model.js";
import { isPlain } from "./object-marks.js";

/** Sees a step's input before the step runs, and gives the function that its result goes through. */
export type Adjustment = (input: unknown) => (result: unknown) => unknown;

/** The step, with an adjustment between it and the chain's checks. */
export function adjustedStep(step: LoadedStep, adjustment: Adjustment): LoadedStep {
  const run: LoadedStep["run"] = (document, context) => {
    const adjust = adjustment(document);
    const result = step.run(document, context);
    const waits = !isPlain(result) && typeof (result as Partial<Promise<unknown>> | undefined)?.then === "function";
    return waits ? Promise.resolve(result).then(adjust) : adjust(result);
  };
  return { ...step, run, plain: false };
}
