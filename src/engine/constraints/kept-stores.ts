import { adjustedStep } from "../chain/adjusted-step.js";
import type { LoadedStep } from "../chain/model.js";
import { isPlain } from "../chain/object-marks.js";
import { member } from "../json/value.js";

/** A database's step, whose result gets back each of these stores that it leaves out. To empty one, it returns `[]`. */
export function keepingStores(step: LoadedStep, names: readonly string[]): LoadedStep {
  if (step.isPatch) return step;
  return adjustedStep(step, (dump) => {
    const given = names.map((name) => [name, member(dump, name)] as const);
    return (result) => {
      if (!isPlain(result) || Array.isArray(result)) return result;
      const omitted = given.filter(([name, records]) => records !== undefined && member(result, name) === undefined);
      return omitted.length > 0 ? { ...result, ...Object.fromEntries(omitted) } : result;
    };
  });
}
