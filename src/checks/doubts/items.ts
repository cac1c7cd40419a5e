/* Doubts about lists: their order, their length, and items that are treated unlike the others. */
import { groupBy } from "../../engine/group-by.js";
import { equal, stringify } from "../../engine/json/value.js";
import {
  inward,
  isEmpty,
  isInText,
  isStillThere,
  isTelling,
  outward,
  type Case,
  type Contents,
  type Item,
  type Leaf,
} from "../changes/contents.js";
import { share } from "../changes/groups.js";
import { listOf, reorderedIn } from "../changes/origins.js";
import type { Place } from "../changes/place.js";
import { shown } from "../changes/table.js";
import { spread } from "../changes/ways.js";
import { canonical } from "../losses/spelling.js";
import type { Detector, Suspicion } from "./suspicion.js";

export const reorderedItems: Detector = () => (example) =>
  reorderedIn(example).map((place) => {
    const message = `The items of ${place.pointer} come out in another order. Keep the order that they have.`;
    return { kind: "order", place, message };
  });

const leavesIn = (item: Item): Leaf[] => [item, ...inward(item)].flatMap(({ leaves }) => [...leaves.values()]);

function heirsIn({ after }: Case): Map<Item | undefined, Item[]> {
  return groupBy([after.top, ...after.items], (it) => it.origin);
}

/** Whether anything of an item is in the result. */
const livesOn = (item: Item, heirs: Map<Item | undefined, Item[]>): boolean =>
  heirs.has(item) || leavesIn(item).some(({ links }) => links.length > 0);

/** Whether the new schema has no room for an item. `heir` is any item of the new list. */
function isForced({ place, leaves, value }: Item, heir: Item, isRepeat: boolean): boolean {
  if (isRepeat && listOf(heir).parts.some((part) => part.uniqueItems)) return true;
  return leaves.has(place) && typeof heir.value === typeof value && !isEmpty(value) && !heir.place.mayHold(value);
}

export const missingItems: Detector = (study) => {
  const fates = study.cases.flatMap((example) => {
    const heirs = heirsIn(example);
    return example.before.items.map((item) => ({ item, lives: livesOn(item, heirs), heir: heirs.get(item)?.[0] }));
  });
  const lists = new Map<Place, Item | undefined>();
  for (const [place, all] of groupBy(fates, ({ item }) => item.place)) {
    const heir = all.find((it) => it.heir)?.heir;
    if (heir || share(all, ({ lives }) => lives) > 0.2) lists.set(place, heir);
  }
  return (example) => {
    const heirs = heirsIn(example);
    const living = new Set([example.before.top, ...example.before.items].filter((it) => livesOn(it, heirs)));
    const gone = example.before.items.filter(
      (it) => lists.has(it.place) && it.parent && living.has(it.parent) && !living.has(it),
    );
    return spread(gone).flatMap((item): Suspicion[] => {
      const { place, parent, holder, value } = item;
      const siblings = parent?.items.filter((it) => it.holder === holder && it !== item) ?? [];
      const values = leavesIn(item).map((it) => it.value);
      const isBlank = values.every((it) => isEmpty(it) || String(it).trim() === "");
      const isRepeat = siblings.some((it) => equal(it.value, value));
      const isStillList = siblings.some((it) => heirs.has(it));
      // Where no item is known by its heir, only a value that is nowhere in the result shows that one is missing.
      const telling = values.filter((it) => isTelling(it) && canonical(it) === String(it));
      const sought = isStillList ? telling : values.filter((it) => !isEmpty(it));
      if (!isRepeat && sought.length > 0 && sought.every((it) => isInText(example, it))) return [];
      if (values.every((it) => isStillThere(example, it)) && !values.every(isEmpty)) return [];
      const heir = lists.get(place);
      if (!isStillList && (isBlank || (!heir && telling.length === 0))) return [];
      if (heir && isForced(item, heir, isRepeat)) return [];
      const which = isRepeat ? "An item that is there twice" : isBlank ? "An empty item" : "An item";
      const message = `${which} is left out of ${listOf(item).pointer}: ${stringify(value).slice(0, 60)}. Keep every item.`;
      return [{ kind: "number", place: listOf(item), message }];
    });
  };
};

const MOST_ADDED = 20;

export const doubledItems: Detector =
  () =>
  ({ before, after }) => {
    const count = ({ items }: Contents, pointer: string, text: string): number =>
      items.filter((it) => it.place.pointer === pointer && stringify(it.value) === text).length;
    const added = after.items.filter(
      ({ origin, key, place }) => !origin && typeof key === "number" && place.isRepeated,
    );
    return added.slice(0, MOST_ADDED).flatMap((item): Suspicion[] => {
      const [{ pointer }, text] = [item.place, stringify(item.value)];
      const had = count(before, pointer, text);
      if (had === 0 || count(after, pointer, text) <= had) return [];
      const message = `${listOf(item).pointer} gains a second ${shown(item.value)}. Add it only where it is missing.`;
      return [{ kind: "number", place: listOf(item), message }];
    });
  };

/** Ways to tell values apart by where they stand, and not by what they are. */
const POSITIONS: [words: string, positionOf: (leaf: Leaf) => unknown][] = [
  ["in other places that have the same definition", ({ place }) => place],
  ["in other items", ({ item }) => item.key === 0],
  ["in other items", ({ item }) => Array.isArray(item.holder) && item.key === item.holder.length - 1],
  ["in other items", ({ item }) => item.parent?.key === 0],
  ...[1, 2, 3].map((most): (typeof POSITIONS)[0] => [
    "at other depths",
    ({ item }) => outward(item).filter((it) => it.place === item.place).length <= most,
  ]),
];

const ENOUGH = 4;

export const partlyDone: Detector = ({ flows }) => {
  const reasons = new Map<Place, [words: string, isLeftOut: (leaf: Leaf) => boolean]>();
  const fromPlaces = flows.filter(({ from, rule }) => from && rule.kind !== "computed");
  for (const group of groupBy(fromPlaces, ({ from, to }) => `${from?.property}\n${to.property}`).values()) {
    const links = group.flatMap((flow) => flow.links);
    const changed = links.filter(({ old, now }) => String(old?.value).trim() !== String(now.value).trim());
    if (changed.length < ENOUGH) continue;
    const { rule } = changed[0]?.flow ?? {};
    const texts = new Set(changed.map(({ old }) => stringify(old?.value)));
    const isDue = ({ value }: Leaf): boolean =>
      texts.has(stringify(value)) || !equal(rule?.apply?.(value) ?? value, value);
    const isLeft = (leaf: Leaf): boolean => isDue(leaf) && leaf.links.some(({ now }) => equal(now.value, leaf.value));
    const left = links.flatMap(({ old, now }) => (old && equal(old.value, now.value) && isDue(old) ? old : []));
    for (const [words, positionOf] of left.length >= ENOUGH ? POSITIONS : []) {
      const done = new Set(changed.map(({ old }) => old && positionOf(old)));
      if (left.some((it) => done.has(positionOf(it)))) continue;
      for (const { place } of left) reasons.set(place, [words, (it) => isLeft(it) && !done.has(positionOf(it))]);
      break;
    }
  }
  return ({ before }) =>
    before.leaves.flatMap((leaf): Suspicion[] => {
      const { place, value } = leaf;
      const [words, isLeftOut] = reasons.get(place) ?? [];
      if (!isLeftOut?.(leaf)) return [];
      const message = `At ${place.pointer}, ${shown(value)} stays as it is, although the step changes such values ${words}. Treat them all alike.`;
      return [{ kind: "partly", place, message }];
    });
};
