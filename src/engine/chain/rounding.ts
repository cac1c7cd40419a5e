import type { Exact } from "../json/exact-number.js";
import { formatPointer } from "../json/pointer.js";
import { findPath } from "./find-path.js";

/**
 * Notices where a step has put a long number through a double, as `Number(id)` does.
 * Call it before the step; it returns a function that gives the pointer of a rounded value in the result.
 */
export function watchRounding(input: unknown, long: readonly Exact[]): (output: unknown) => string | undefined {
  const doubles = new Set<number>();
  const spellings = new Set<string>();
  for (const value of long) {
    const double = Number(String(value));
    if (double !== 0) doubles.add(double);
    for (const text of [String(double), double.toFixed(0)])
      if (text !== String(value) && text.length > 15) spellings.add(text);
  }
  const hasLongInteger = long.some((value) => typeof value === "bigint");
  const suspect = (value: unknown): boolean =>
    typeof value === "number"
      ? doubles.has(value) || (hasLongInteger && Math.abs(value) > Number.MAX_SAFE_INTEGER)
      : typeof value === "string" &&
        value.length > 15 &&
        !!value.match(/-?\d[\d.]{15,}/g)?.some((it) => spellings.has(it));
  const given = new Set<unknown>();
  findPath(input, (value) => suspect(value) && !given.add(value));
  return (output) => {
    const path = findPath(output, (value) => suspect(value) && !given.has(value));
    return path && formatPointer(path);
  };
}
