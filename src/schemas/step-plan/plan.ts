import { parsePointer } from "../../engine/json/pointer.js";
import { settleOtherRules } from "./other-rules.js";
import { holdsPartner, orphansIn, pairOrphans, weighAll } from "./pairing.js";
import { reach } from "../reading/walks.js";
import { placesBelow, type Place } from "./place.js";
import { remark, type Remark } from "./remarks.js";
import { Sameness } from "../diff/sameness.js";
import { settlePositions, settleProperties, type Surroundings } from "./settle-properties.js";
import type { Slot } from "./slot.js";
import { settleRules } from "./tightened-rules.js";
import { Walk, type Version } from "./walk.js";

/** What a step between two schemas has to do to documents, in no language yet. */
export interface Plan {
  root: Place;
  /** The root first, and each place after one that leads to it. */
  places: Place[];
  /** What the old schema says of the values inside which nothing happens. */
  passedOver: Slot[];
  /** What documents may trip over, although they stay valid. */
  notes: Remark[];
}

/** Each round finds the moves inside what the last one moved. What is left after these is left to decide. */
const MOST_ROUNDS = 12;

/** @param versionAt where either version keeps its marker, which is the runner's to write */
export function planStep(old: Version, now: Version, versionAt: readonly string[]): Plan {
  const rules = new Sameness([old.schema, now.schema]);
  const walk = new Walk(old, now, versionAt.map(parsePointer));
  const { root, places } = walk;
  let hints = weighAll(places, rules);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const moves = pairOrphans(hints);
    if (moves.length === 0) break;
    walk.follow(moves);
    hints = weighAll(places, rules);
  }

  const notes: Remark[] = [];
  const orphans = orphansIn(places);
  const around: Surroundings = {
    hints,
    hasVacancy:
      places.some(gainsRoom) || orphans.some((it) => it.now && !holdsPartner(it) && !it.inner?.markers.length),
    note: ({ holder, name }, text) => notes.push(remark(holder, name, text)),
  };
  for (const place of places) {
    if (!rules.holds(place.old.readings, place.now.readings)) settleRules(place);
    settleProperties(place, around);
    settlePositions(place);
  }
  settleOtherRules(places, rules, versionAt);
  const passedOver = [...walk.passedOver, ...orphans.flatMap((it) => it.old ?? [])];
  return { root, places: reach([root], placesBelow), passedOver, notes };
}

/** A value that becomes an object or an array may take in its neighbours. */
function gainsRoom({ old, now }: Place): boolean {
  return now.kinds.some((kind) => (kind === "object" || kind === "array") && !old.kinds.includes(kind));
}
