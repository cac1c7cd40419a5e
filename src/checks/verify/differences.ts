import { formatPointer } from "../../engine/json/pointer.js";
import { equal, isObject, member, preview } from "../../engine/json/value.js";
import type { Path } from "../losses/remainder.js";

/** The first of the deepest places at which two values differ, of those that count. Keys may come in any order. */
export function firstDifference(
  left: unknown,
  right: unknown,
  counts: (path: Path) => boolean = () => true,
  path: Path = [],
): { pointer: string; left: string; right: string } | undefined {
  const keys = keysOfBoth(left, right);
  for (const key of keys ?? []) {
    const found = firstDifference(member(left, String(key)), member(right, String(key)), counts, [...path, key]);
    if (found) return found;
  }
  if (keys || equal(left, right) || !counts(path)) return undefined;
  return { pointer: formatPointer(path), left: preview(left), right: preview(right) };
}

function keysOfBoth(left: unknown, right: unknown): Iterable<string | number> | undefined {
  if (Array.isArray(left) && Array.isArray(right)) return (left.length > right.length ? left : right).keys();
  return isObject(left) && isObject(right) ? new Set([...Object.keys(left), ...Object.keys(right)]) : undefined;
}
