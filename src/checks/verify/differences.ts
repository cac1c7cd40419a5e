import { formatPointer } from "../../engine/json/pointer.js";
import { equal, isObject, member, preview } from "../../engine/json/value.js";
import type { Path } from "../losses/changes.js";

export interface Difference {
  path: Path;
  left: unknown;
  right: unknown;
}

/** The deepest places at which two values differ. The order of keys does not count. */
export function* differences(left: unknown, right: unknown, path: Path = []): Generator<Difference> {
  if (Array.isArray(left) && Array.isArray(right)) {
    for (let index = 0; index < Math.max(left.length, right.length); index++) {
      yield* differences(left[index], right[index], [...path, index]);
    }
  } else if (isObject(left) && isObject(right)) {
    for (const key of new Set([...Object.keys(left), ...Object.keys(right)])) {
      yield* differences(member(left, key), member(right, key), [...path, key]);
    }
  } else if (!equal(left, right)) yield { path, left, right };
}

export function firstDifference(
  left: unknown,
  right: unknown,
  counts: (difference: Difference) => boolean = () => true,
): { pointer: string; left: string; right: string } | undefined {
  for (const found of differences(left, right)) {
    if (counts(found))
      return { pointer: formatPointer(found.path), left: preview(found.left), right: preview(found.right) };
  }
  return undefined;
}
