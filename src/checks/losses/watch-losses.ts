import type { StepObserver } from "../../engine/chain/hop.js";
import type { Version } from "../../engine/chain/lineage.js";
import type { LoadedStep } from "../../engine/chain/model.js";
import { snapshot } from "./remainder.js";
import { covering, isBookkeeping } from "./exemptions.js";
import { findLosses, type Exemptions } from "./find-losses.js";

/**
 * Watches each step for input values that its result no longer holds, and that it has not declared in `consumes`.
 *
 * @param report gets one pointer for each lost value, with `*` for array indices. It is called only where something
 * is lost, and what it throws fails the document.
 */
export function watchLosses(report: (step: string, pointers: string[]) => void): StepObserver {
  return (leg, step, input) => {
    if (step.consumes.includes("")) return undefined;
    const before = snapshot(input);
    return {
      accepted(output, handedOver) {
        const pointers = findLosses(before, output, exemptionsOf(step, leg.from), handedOver);
        if (pointers.length > 0) report(leg.step.file, pointers);
      },
    };
  };
}

const exemptions = new WeakMap<LoadedStep, Exemptions>();

function exemptionsOf(step: LoadedStep, from: Version): Exemptions {
  let found = exemptions.get(step);
  if (!found) {
    found = { isBookkeeping: (path) => isBookkeeping(path, from), isConsumed: covering(step.consumes) };
    exemptions.set(step, found);
  }
  return found;
}
