/* What a rehearsal can afford to study. It is counted and not timed, so that a report is the same on every machine. */
import { isObject } from "../../engine/json/value.js";
import { inward, type Case, type Item } from "./contents.js";
import { scopeOf } from "./origins.js";

const DEEPEST = 40;
const MOST_VALUES = { document: 20_000, all: 200_000 };
const MOST_COMPARISONS = 1_000_000;
/** So few are made whatever has been spent. */
const FEW_COMPARISONS = 1000;
/** Searching so many characters takes as long as one comparison. */
const CHARACTERS = 100;

/** For the documents of one step, in the order in which they are offered. */
export class Budget {
  private values = 0;
  private comparisons = 0;

  admits(before: unknown, after: unknown): boolean {
    const values = Math.max(valuesIn(before), valuesIn(after));
    if (values > MOST_VALUES.document || this.values + values > MOST_VALUES.all) return false;
    this.values += values;
    return true;
  }

  /** A value in an item of unknown origin is compared with all that it may have come from, and a new text is searched for that. */
  affords({ before, after }: Case): boolean {
    const olds = new Set(before.leaves.map(({ value }) => value));
    const sizes = new Map<Item, number>();
    let comparisons = 0;
    for (const { item, value } of after.leaves) {
      const times = Number(!item.origin) + (olds.has(value) ? 0 : Math.floor(lengthOf(value)));
      if (times === 0) continue;
      const scope = scopeOf(item);
      const size = sizes.get(scope) ?? sizeOf(scope);
      sizes.set(scope, size);
      comparisons += times * size;
    }
    if (comparisons <= FEW_COMPARISONS) return true;
    if (this.comparisons + comparisons > MOST_COMPARISONS) return false;
    this.comparisons += comparisons;
    return true;
  }
}

function valuesIn(value: unknown, depth = 0): number {
  if (!Array.isArray(value) && !isObject(value)) return 1;
  if (depth === DEEPEST) return Infinity;
  return Object.values(value).reduce((sum: number, it) => sum + valuesIn(it, depth + 1), 1);
}

function sizeOf(scope: Item): number {
  const leaves = [scope, ...inward(scope)].flatMap((it) => [...it.leaves.values()]);
  return leaves.reduce((sum, { value }) => sum + 1 + lengthOf(value), 0);
}

const lengthOf = (value: unknown): number => (typeof value === "string" ? value.length / CHARACTERS : 0);
