import { equal, isObject, type JsonObject } from "../../engine/json/value.js";

export type Path = readonly (string | number)[];

/** A string, number or boolean, and where it stands. */
export interface Leaf {
  readonly value: unknown;
  readonly path: Path;
}

/** What stands in one document, and not at the same place in the other. */
export interface Side {
  readonly leaves: Leaf[];
  readonly keys: string[];
}

export interface Remainder {
  readonly gone: Side;
  readonly fresh: Side;
}

/** Past this many, looking for renamed keys pair by pair would cost more than it saves. */
const MOST_RENAMES = 8;

/** Sets aside all that a step left where it was, or only renamed. What remains is usually a small part. */
export function remainderOf(before: unknown, after: unknown, isConsumed: (path: Path) => boolean): Remainder {
  const comparison = new Comparison(isConsumed);
  comparison.values(before, after);
  return comparison;
}

class Comparison implements Remainder {
  readonly gone: Side = { leaves: [], keys: [] };
  readonly fresh: Side = { leaves: [], keys: [] };
  private readonly path: (string | number)[] = [];

  constructor(private readonly isConsumed: (path: Path) => boolean) {}

  values(old: unknown, now: unknown): void {
    if (Array.isArray(old) && Array.isArray(now)) this.arrays(old, now);
    else if (isObject(old) && isObject(now)) this.objects(old, now);
    else if (!equal(old, now)) {
      collect(old, this.path, this.gone);
      collect(now, this.path, this.fresh);
    }
  }

  private at(key: string | number, old: unknown, now: unknown): void {
    this.path.push(key);
    this.values(old, now);
    this.path.pop();
  }

  private arrays(old: unknown[], now: unknown[]): void {
    let kept: Set<unknown> | undefined;
    for (let index = 0; index < old.length || index < now.length; index++) {
      if (old[index] === now[index]) continue;
      // Sorting a list, or removing its repeats, loses no value.
      const stays = typeof old[index] !== "object" && (kept ??= new Set(now)).has(old[index]);
      this.at(index, stays ? undefined : old[index], now[index]);
    }
  }

  private objects(old: JsonObject, now: JsonObject): void {
    let dropped: string[] | undefined;
    let added = Object.keys(now).length;
    for (const key in old) {
      const same = old[key] === now[key];
      if (same || Object.hasOwn(now, key)) {
        added--;
        if (!same) this.at(key, old[key], now[key]);
      } else (dropped ??= []).push(key);
    }
    for (const key in added > 0 ? now : undefined) {
      if (Object.hasOwn(old, key)) continue;
      this.fresh.keys.push(key);
      const source = dropped && dropped.length <= MOST_RENAMES ? this.renamed(old, dropped, now[key]) : -1;
      if (source < 0) this.at(key, undefined, now[key]);
      else dropped?.splice(source, 1);
    }
    for (const key of dropped ?? []) {
      this.gone.keys.push(key);
      this.at(key, old[key], undefined);
    }
  }

  /** A consumed value may go, so it must not take the place of an equal one that had to stay. */
  private renamed(old: JsonObject, dropped: string[], value: unknown): number {
    return dropped.findIndex((key) => equal(old[key], value) && !this.isConsumed([...this.path, key]));
  }
}

/** A deep copy that shares the strings, and so is cheap however long they are. */
export function snapshot(value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item: unknown) => (typeof item === "object" ? snapshot(item) : item));
  if (!isObject(value)) return value;
  const copy = { ...value };
  for (const key in copy) if (typeof copy[key] === "object") copy[key] = snapshot(copy[key]);
  return copy;
}

/** Adds the keys and leaves of `value`. Nulls and empty strings say nothing, so they are left out. */
export function collect(value: unknown, path: (string | number)[], side: Side): void {
  const inside = (key: string | number, item: unknown): void => {
    path.push(key);
    collect(item, path, side);
    path.pop();
  };
  if (Array.isArray(value)) value.forEach((item, index) => inside(index, item));
  else if (isObject(value)) {
    for (const key in value) {
      side.keys.push(key);
      inside(key, value[key]);
    }
  } else if (value !== undefined && value !== null && value !== "") side.leaves.push({ value, path: path.slice() });
}
