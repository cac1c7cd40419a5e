import { equal, isObject, type JsonObject } from "../json/value.js";

export type Path = readonly (string | number)[];

/** A string, number or boolean, and where it stands. */
export interface Leaf {
  readonly value: unknown;
  readonly path: Path;
}

/** What stands in one document, and not at the same place in the other. */
export interface Side {
  readonly leaves: Leaf[];
  readonly keys: Set<string>;
}

export interface Changes {
  readonly gone: Side;
  readonly fresh: Side;
}

/** Sets aside all that a step left where it was. What remains is usually a small part of the document. */
export function changesBetween(before: unknown, after: unknown): Changes {
  const changes: Changes = { gone: { leaves: [], keys: new Set() }, fresh: { leaves: [], keys: new Set() } };
  const path: (string | number)[] = [];

  const compare = (key: string | number, old: unknown, now: unknown): void => {
    if (old === now) return;
    path.push(key);
    compareHere(old, now);
    path.pop();
  };
  const compareHere = (old: unknown, now: unknown): void => {
    if (Array.isArray(old) && Array.isArray(now)) compareArrays(old, now);
    else if (isObject(old) && isObject(now)) compareObjects(old, now);
    else if (!equal(old, now)) {
      collect(old, path, changes.gone);
      collect(now, path, changes.fresh);
    }
  };
  const compareArrays = (old: unknown[], now: unknown[]): void => {
    let kept: Set<unknown> | undefined;
    for (let index = 0; index < old.length || index < now.length; index++) {
      if (old[index] === now[index]) continue;
      // Sorting a list, or removing its repeats, loses no value.
      const stays = typeof old[index] !== "object" && (kept ??= new Set(now)).has(old[index]);
      compare(index, stays ? undefined : old[index], now[index]);
    }
  };
  const compareObjects = (old: JsonObject, now: JsonObject): void => {
    for (const key in old) {
      const stays = Object.hasOwn(now, key);
      if (!stays) changes.gone.keys.add(key);
      compare(key, old[key], stays ? now[key] : undefined);
    }
    for (const key in now) {
      if (Object.hasOwn(old, key)) continue;
      changes.fresh.keys.add(key);
      compare(key, undefined, now[key]);
    }
  };

  compareHere(before, after);
  return changes;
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
      side.keys.add(key);
      inside(key, value[key]);
    }
  } else if (value !== undefined && value !== null && value !== "") side.leaves.push({ value, path: path.slice() });
}
