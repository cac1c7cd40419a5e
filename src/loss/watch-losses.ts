import type { StepObserver } from "../chain/hop.js";
import type { LoadedStep } from "../chain/model.js";
import type { Leg } from "../chain/route.js";
import { clone } from "../json/copy.js";
import { parsePointer } from "../json/pointer.js";
import type { Path } from "./changes.js";
import { findLosses, type Exemptions } from "./find-losses.js";

/** These are markers at any depth, since documents embed others. */
const MARKER_KEYS: readonly unknown[] = ["schemaVersion", "jsonSchemaVersions"];

/**
 * Watches each step for input values that its result no longer holds, and that it has not declared in `consumes`.
 *
 * @param report gets one pointer for each lost value, with `*` for array indices. It is called only where something
 * is lost, and what it throws fails the document.
 */
export function watchLosses(report: (step: string, pointers: string[]) => void): StepObserver {
  return (leg, step, input) => {
    const before = clone(input);
    return (output, handedOver?: readonly unknown[]) => {
      const pointers = findLosses(before, output, exemptionsOf(leg, step), handedOver);
      if (pointers.length > 0) report(leg.step.file, pointers);
    };
  };
}

const exemptions = new WeakMap<LoadedStep, Exemptions>();

/** The places that a step need not answer for. */
export function exemptionsOf({ from }: Leg, step: LoadedStep): Exemptions {
  let found = exemptions.get(step);
  if (!found) {
    const { markerPaths } = from.type;
    const consumed = step.consumes.map(parsePointer);
    found = {
      isBookkeeping: (path) =>
        path.some((key) => MARKER_KEYS.includes(key)) || markerPaths.some((marker) => isWithin(path, marker)),
      isConsumed: (path) => consumed.some((declared) => isWithin(path, declared)),
    };
    exemptions.set(step, found);
  }
  return found;
}

function isWithin(path: Path, pattern: readonly string[]): boolean {
  return pattern.length <= path.length && pattern.every((key, index) => key === "*" || key === String(path[index]));
}
