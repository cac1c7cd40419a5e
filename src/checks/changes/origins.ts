import { groupBy } from "../../engine/group-by.js";
import { equal, stringify } from "../../engine/json/value.js";
import { inward, isTelling, outward, type Case, type Contents, type Item, type Leaf } from "./contents.js";
import { best, share } from "./groups.js";
import type { Place, Places } from "./place.js";

/** How many of a list's items must match those of another one to one, for the two to be the same list. */
const ONE_TO_ONE = 0.9;
/** Past this many, comparing each item with each would take too long. */
const MOST_COMPARED = 50;

type Match = [now: Item, old: Item];

/**
 * Tells which item of a step's input each item of its result was made from, however the step has sorted, filtered or
 * regrouped them. Values that occur once on each side show that; positions tell the rest.
 */
export class Origins {
  /** For the items at a place of the result, the places that they come from, the best attested first. */
  private readonly sources = new Map<Place, Place[]>();
  /** Where a list's own values are mostly rewritten, one that stays the same does so by chance. */
  private readonly misleading = new Set<Place>();

  constructor(cases: readonly Case[], from: Places) {
    const changed = cases.filter((it) => !isUntouched(it));
    const anchored = new Set(changed.flatMap((it) => anchorsIn(it).map(([leaf]) => leaf)));
    const bare = changed.flatMap(({ after }) =>
      after.leaves.filter((it) => it.place.isRepeated && isTelling(it.value)),
    );
    for (const [place, leaves] of groupBy(bare, (it) => it.place))
      if (share(leaves, (it) => anchored.has(it)) < 0.3) this.misleading.add(place);

    const matches = groupBy(
      changed.flatMap((it) => this.matches(it)),
      ([now]) => now.place,
    );
    const items = cases.flatMap(({ after }) => after.items);
    for (const place of new Set(items.map((it) => it.place))) {
      const attested = [...groupBy(matches.get(place) ?? [], ([, old]) => old.place)]
        .map(([source, pairs]) => ({
          source,
          size: oneToOne(pairs).length,
          all: new Set(pairs.map(([it]) => it)).size,
        }))
        .filter(({ size, all }) => size >= ONE_TO_ONE * all)
        .sort((a, b) => b.size - a.size || distance(a.source, place) - distance(b.source, place))
        .map(({ source }) => source);
      const same = from.byPointer.get(place.pointer);
      const sources = [...new Set([...attested, ...(same ? [same] : [])])];
      this.sources.set(place, sources.length > 0 ? sources : alikeInNumber(place, cases));
    }
  }

  /** Sets the `origin` of the result's items. */
  trace(example: Case): void {
    const { before, after } = example;
    after.top.origin = before.top;
    if (isUntouched(example)) return after.items.forEach((item, at) => (item.origin = before.items[at]));
    const byPlace = groupBy(this.matches(example), ([now]) => now.place);
    const taken = new Map<Place, Set<Item | undefined>>();
    for (const [place, matches] of byPlace) {
      const bySource = groupBy(matches, ([, old]) => old.place);
      for (const source of this.sources.get(place) ?? [])
        for (const [now, old] of oneToOne(bySource.get(source) ?? [])) now.origin ??= old;
      taken.set(place, new Set(matches.map(([now]) => now.origin)));
    }
    const inside = new Map<Item, Map<Place, Item[]>>();
    for (const parent of [after.top, ...after.items]) {
      for (const [place, items] of groupBy(parent.items, (it) => it.place)) {
        const open = (): Item[] => items.filter(({ origin }) => !origin);
        const lists = (open().length > 0 ? (this.sources.get(place) ?? []) : []).map((source) => {
          const [scope, isSource] = [scopeOf(parent), (it: Item): boolean => it.place === source];
          const known = inside.get(scope) ?? new Map<Place, Item[]>();
          const olds = known.get(source) ?? inward(scope, isSource).filter(isSource);
          inside.set(scope, known.set(source, olds));
          const isTooWide = !parent.origin && olds.length > MOST_COMPARED * items.length;
          return isTooWide ? [] : olds.filter((it) => !taken.get(place)?.has(it));
        });
        // Of several lists, it is the one that its other items come from, or else the one that is most like it.
        const [holders, texts] = [new Set(items.map(({ origin }) => origin?.holder)), new Set(open().map(textOf))];
        const fit = (olds: Item[]): number =>
          share(olds, (it) => holders.has(it.holder)) * 2 + share(olds, (it) => texts.has(textOf(it)));
        for (const olds of lists.length > 1 ? lists.sort((a, b) => fit(b) - fit(a)) : lists) pairUp(open(), olds);
      }
    }
  }

  /** The pairs of items that hold the same anchor, at the same level of a recursion. */
  private matches(example: Case): Match[] {
    const found = new Map<Item, Set<Item>>();
    for (const [now, old] of anchorsIn(example)) {
      if (this.misleading.has(now.place)) continue;
      const olds = levelled(old.item);
      for (const [item, level] of levelled(now.item)) {
        const partners = found.get(item) ?? new Set();
        for (const [other, at] of olds) if (at === level) found.set(item, partners.add(other));
      }
    }
    return [...found].flatMap(([now, olds]) => [...olds].map((old): Match => [now, old]));
  }
}

/** The item of the input in which to look for what went into an item of the result. */
export function scopeOf(item: Item): Item {
  return item.origin ?? (item.parent ? scopeOf(item.parent) : item);
}

function isUntouched({ before, after }: Case): boolean {
  const isAt = ({ place, value }: Leaf, at: number): boolean => {
    const old = before.leaves[at];
    return old?.place.pointer === place.pointer && equal(old.value, value);
  };
  const isAsLong = before.items.length === after.items.length && before.leaves.length === after.leaves.length;
  return isAsLong && after.leaves.every(isAt);
}

const anchors = new WeakMap<Case, [now: Leaf, old: Leaf][]>();

/** The leaves of the result, each with the one leaf of the input that has its value. */
function anchorsIn(example: Case): [now: Leaf, old: Leaf][] {
  let found = example.after.items.length === 0 ? [] : anchors.get(example);
  if (found) return found;
  const olds = byValue(example.before);
  found = [...byValue(example.after)].flatMap(([text, [now, again]]): [Leaf, Leaf][] => {
    const [old, other] = olds.get(text) ?? [];
    return old && !other && !again ? [[now, old]] : [];
  });
  anchors.set(example, found);
  return found;
}

const byValue = ({ leaves }: Contents) =>
  groupBy(
    leaves.filter((it) => isTelling(it.value)),
    ({ value }) => String(value).trim(),
  );

const distance = (a: Place, b: Place): number => (a.name === b.name ? 0 : 1) + Math.abs(a.path.length - b.path.length);

/** The items around a leaf, each with how many of the same place stand between. */
function levelled(item: Item): [Item, number][] {
  const around = outward(item).slice(0, -1);
  return around.map((it, at) => [it, around.slice(0, at).filter(({ place }) => place === it.place).length]);
}

function oneToOne(matches: readonly Match[]): Match[] {
  const [byNew, byOld] = [groupBy(matches, ([now]) => now), groupBy(matches, ([, old]) => old)];
  return matches.filter(([now, old]) => byNew.get(now)?.length === 1 && byOld.get(old)?.length === 1);
}

/** A list that is renamed, and all of whose values are rewritten, shows only by its length. */
function alikeInNumber(place: Place, cases: readonly Case[]): Place[] {
  const count = ({ items }: Contents, at: Place): number => items.filter((it) => it.place === at).length;
  const having = cases.filter(({ after }) => count(after, place) > 0).slice(0, 100);
  const likeness = (source: Place): number =>
    share(having, (it) => count(it.before, source) === count(it.after, place));
  const isGone = (source: Place): boolean =>
    having.every(({ after }) => after.items.every((it) => it.place.pointer !== source.pointer));
  const candidates = new Set(having.flatMap(({ before }) => before.items.map((it) => it.place)));
  const source = best([...candidates].filter(isGone), likeness);
  return source && likeness(source) >= ONE_TO_ONE ? [source] : [];
}

function textOf({ key, value }: Item): string {
  return typeof key === "string" ? key : typeof value === "string" ? value.trim() : stringify(value, true);
}

/** By key in a map. In a list by content where items were only sorted or left out, and else by position. */
function pairUp(items: Item[], olds: Item[]): void {
  const alike = groupBy(olds, textOf);
  const twins = items.map((item) => alike.get(textOf(item))?.shift());
  // A map puts keys that look like numbers first.
  const isRecast = typeof items[0]?.key !== typeof olds[0]?.key;
  const byContent = items.length !== olds.length || isRecast || !twins.includes(undefined);
  items.forEach((item, at) => (item.origin = byContent ? twins[at] : olds[at]));
  const spare = new Set(olds);
  for (const { origin } of items) if (origin) spare.delete(origin);
  for (const item of spare.size <= MOST_COMPARED ? items.filter(({ origin }) => !origin) : []) {
    const values = new Set([...item.leaves.values()].map(({ value }) => value));
    const shared = ({ leaves }: Item): number => [...leaves.values()].filter(({ value }) => values.has(value)).length;
    const old = best(spare, shared);
    if (old && shared(old) > 0 && spare.delete(old)) item.origin = old;
  }
  const rest = items.filter(({ origin }) => !origin);
  if (rest.length === spare.size) [...spare].forEach((old, at) => rest[at] && (rest[at].origin = old));
}

/** The lists of an input whose items come out in another order. */
export function reorderedIn({ after }: Case): Place[] {
  return [...groupBy(after.items, (it) => it.holder).values()].flatMap((items) => {
    const origins = items.flatMap(({ key, origin }) =>
      typeof key === "number" && typeof origin?.key === "number" ? origin : [],
    );
    const lists = [...groupBy(origins, (it) => it.holder).values()];
    return lists.filter((olds) => olds.some((it, at) => it.key < (olds[at - 1]?.key ?? 0))).map(([it]) => listOf(it));
  });
}

export const listOf = ({ place }: Item): Place => (place.isRepeated ? (place.parent ?? place) : place);
