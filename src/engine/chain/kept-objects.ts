import { SchemachainError } from "../errors/error.js";
import { parse } from "../json/document.js";
import { isKept, originalOf } from "../json/kept.js";
import { formatPointer, isWithin, parsePointer, valueAt } from "../json/pointer.js";
import { equal, isObject, stringify } from "../json/value.js";
import { findPath } from "./find-path.js";
import type { LoadedStep } from "./model.js";
import type { Call } from "./object-marks.js";

/**
 * A step that was written for JSON may harm a kept object without a word. Call this before the step; what it returns
 * throws if the step's result shows such harm.
 */
export function watchKeptObjects(input: unknown, { consumes, isPatch }: LoadedStep, step: string, run: Call["run"]) {
  const places: [kept: object, path: string[], sharedJson: string | false][] = [];
  findPath(input, (value, path) => {
    if (isKept(value)) places.push([value as object, [...path], originalOf(value) === value && stringify(value)]);
    return false;
  });
  const json = isPatch && stringify(input);
  return (output: unknown): void => {
    for (const [kept, path, sharedJson] of places) {
      const fail = (code: "STEP_FAILED" | "DATA_LOSS", problem: string): never => {
        const pointer = formatPointer(path);
        const message = `${step} changes the ${kept.constructor.name} at ${pointer}${problem}`;
        throw new SchemachainError(code, message, { step, pointer });
      };
      if (sharedJson && sharedJson !== stringify(kept)) fail("STEP_FAILED", ", which is the caller's. Make a new one.");
      const now = valueAt(output, path);
      if (now === undefined || isKept(now) || consumes.some((it) => isWithin(path, parsePointer(it)))) continue;
      // As after JSON.parse(JSON.stringify(doc)), and after structuredClone(doc).
      if (equal(now, kept) || (isObject(now) && equal(Object.keys(now), Object.keys(kept))))
        fail("DATA_LOSS", ' into plain JSON. Keep it, or declare it in "consumes".');
    }
    if (json && !equal(run(parse(json)), parse(stringify(output)))) {
      const message = `${step} would have to change a kept object. Give that part as plain JSON.`;
      throw new SchemachainError("STEP_FAILED", message, { step });
    }
  };
}
