import type { Lineage } from "../../engine/chain/lineage.js";
import type { StepModel } from "../../engine/chain/model.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import { languageOf } from "../../repository/steps/languages.js";
import { isRunnable } from "../../repository/steps/load.js";
import type { StepThread } from "../../repository/step-thread/step-thread.js";
import type { StepName } from "../../repository/step-thread/calls.js";

/** One link's step, with the files that it is held against. */
export interface Subject {
  type: Lineage;
  step: StepName;
  twins: StepName[];
  /** The downgrade that should undo it. */
  reverse: StepName | undefined;
}

/** Where and how subjects are tried. */
export interface Bench {
  now: StepThread;
  later: StepThread;
  /** In other time zones and locales. */
  elsewhere: StepThread[];
  failOnLoss: boolean;
  seconds: number;
}

/** The steps that someone wrote for a type: the repairs, the upgrades in the order of their versions, then the downgrades. */
export function subjectsOf(type: Lineage, folder: TypeFolder): Subject[] {
  const { steps } = type.model;
  const named = ({ direction, from, to, file }: StepModel): StepName => ({
    type: type.name,
    direction,
    from,
    to,
    file,
  });
  const labels = [...type.versions.keys()];
  const rank = ({ direction, from }: StepModel): number =>
    direction === "repair"
      ? -1
      : direction === "upgrade"
        ? labels.indexOf(from)
        : 2 * labels.length - labels.indexOf(from);

  return steps
    .toSorted((a, b) => rank(a) - rank(b))
    .flatMap((step) => {
      const { direction, from, to } = step;
      const files = folder.steps.filter((it) => it.direction === direction && it.from === from && it.to === to);
      const own = files.find(({ name }) => name === step.file);
      // The reverse of a patch has no file. It refuses some documents by design, so only round trips try it.
      if (!own) return [];
      const twins = files.filter((it) => languageOf(it) !== languageOf(own) && isRunnable(it, folder.repository));
      const reverse = steps.find((it) => it.direction === "downgrade" && it.from === to && it.to === from);
      return {
        type,
        step: named(step),
        twins: twins.map(({ name }) => named({ ...step, file: name })),
        reverse: direction === "upgrade" && reverse ? named(reverse) : undefined,
      };
    });
}
