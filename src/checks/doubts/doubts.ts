import { groupBy } from "../../engine/group-by.js";
import { stringify } from "../../engine/json/value.js";
import type { Doubt, DoubtKind } from "../changes/api.js";
import type { Case } from "../changes/contents.js";
import { best } from "../changes/groups.js";
import type { Study } from "../changes/study.js";
import { portable } from "../changes/table.js";
import type { Intentions } from "./intended.js";
import { doubledItems, missingItems, partlyDone, reorderedItems } from "./items.js";
import { crossedValues } from "./meanings.js";
import { ambiguousJoins, mergedValues } from "./merges.js";
import { strayNames, vanishedNames } from "./names.js";
import { causeOf, type Detector, type Suspicion } from "./suspicion.js";
import { cutTexts } from "./texts.js";
import { wrongEpochs, wrongUnits } from "./units.js";
import { droppedValues, falsyValues, garbledTexts, otherDefaults, roundedNumbers, strayNumbers } from "./values.js";

const DETECTORS: Detector[] = [
  ...[strayNames, vanishedNames, droppedValues, crossedValues, wrongUnits, wrongEpochs, otherDefaults],
  ...[falsyValues, roundedNumbers, strayNumbers, garbledTexts, cutTexts, mergedValues, ambiguousJoins],
  ...[reorderedItems, missingItems, doubledItems, partlyDone],
];

const OF_VALUES: DoubtKind[] = ["falsy", "merged", "cut", "rounded", "partly"];

/** A suspicion, with the smallest of the study's documents that raises it. */
export interface Witnessed extends Suspicion {
  document: unknown;
}

/** Looks for what is probably a mistake in what a step does. */
export class Doubter {
  private readonly detectors: ReturnType<Detector>[];

  constructor(
    private readonly study: Study,
    private readonly intentions: Intentions,
  ) {
    this.detectors = DETECTORS.map((detector) => detector(study));
  }

  /** One for each cause. */
  get found(): Witnessed[] {
    const all = this.study.cases.flatMap((example) =>
      this.suspicionsIn(example).map((it) => ({ ...it, document: example.before.document })),
    );
    const sizes = new Map([...new Set(all.map((it) => it.document))].map((it) => [it, stringify(it).length]));
    const causes = groupBy(all, causeOf);
    const found = [...causes.values()].map(([it]) => it);
    // A text that is cut becomes the same as others, and values seem to change where their items are not told apart.
    const isEcho = ({ kind, place }: Suspicion): boolean =>
      (kind === "merged" && causes.has(causeOf({ kind: "cut", place }))) ||
      (OF_VALUES.includes(kind) &&
        found.some((it) => ["order", "number"].includes(it.kind) && place.pointer.startsWith(`${it.place.pointer}/`)));
    return [...causes.values()].flatMap((alike) =>
      isEcho(alike[0]) ? [] : (best(alike, (it) => -(sizes.get(it.document) ?? 0)) ?? []),
    );
  }

  suspicionsIn(example: Case): Suspicion[] {
    return this.detectors.flatMap((detect) => detect(example)).filter((it) => this.stands(it));
  }

  stands({ kind, place }: Suspicion): boolean {
    return !this.intentions.covers(kind, place.path);
  }

  toDoubt({ kind, place: { pointer }, message }: Suspicion, document: unknown): Doubt {
    const { type, step } = this.study.passage;
    const advice = this.intentions.adviceFor(kind, pointer);
    return { type, step, kind, pointer, message: `${message} ${advice}`, document: portable(document) };
  }
}
