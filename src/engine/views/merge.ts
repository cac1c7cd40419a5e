import type { Version } from "../chain/lineage.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer, valueAt } from "../json/pointer.js";
import { equal, isObject, member, preview, setMember, type JsonObject } from "../json/value.js";

/** Decides between two different values at one path, or throws. */
export type Arbiter = (path: string[], ours: unknown, theirs: unknown) => unknown;

/** Adds to `ours` what only `theirs` has. It may change `ours`, and shares parts with `theirs`. */
export function merge(ours: unknown, theirs: unknown, arbiter: Arbiter, path: string[] = []): unknown {
  if (ours === undefined) return theirs;
  if (!areAlike(ours, theirs)) return equal(ours, theirs) ? ours : arbiter(path, ours, theirs);
  for (const [key, value] of Object.entries(theirs as object)) {
    setMember(ours as JsonObject, key, merge(member(ours, key), value, arbiter, [...path, key]));
  }
  return ours;
}

/** Who wants a value, and the value. */
export type Wish = [who: string, value: unknown];

export function conflict(path: readonly string[], ...wishes: [Wish, Wish]): SchemachainError {
  const pointer = formatPointer(path);
  const [first, second] = wishes.map(
    ([who, value]) => `${who} wants ${value === undefined ? "no value" : preview(value)}`,
  );
  const advice = "One document cannot hold both: give each its own property, or serve only one of them.";
  return new SchemachainError("VIEW_CONFLICT", `At ${pointer}, ${first} and ${second}. ${advice}`, { pointer });
}

/** Puts another view's field into a result, as `combine` makes it from what is there. */
export function putBack(
  result: JsonObject,
  path: string[],
  target: Version,
  combine: (made: unknown) => unknown,
): void {
  const holder = valueAt(result, path.slice(0, -1));
  const key = path.at(-1) ?? "";
  if (isObject(holder)) return setMember(holder, key, combine(member(holder, key)));
  const pointer = formatPointer(path);
  const message =
    `${pointer} belongs to another view, and the steps to ${target.label} leave it no place. ` +
    'Remove it first, with "schemachain views --retire".';
  throw new SchemachainError("VIEW_CONFLICT", message, { pointer });
}

/** The paths at which `other` lacks what `value` has, or has something else. */
export function differences(value: unknown, other: unknown): string[][] {
  if (!areAlike(value, other)) return equal(value, other) ? [] : [[]];
  return Object.entries(value as object).flatMap(([key, item]) =>
    differences(item, member(other, key)).map((path) => [key, ...path]),
  );
}

function areAlike(a: unknown, b: unknown): boolean {
  return Array.isArray(a) ? Array.isArray(b) && a.length === b.length : isObject(a) && isObject(b);
}

/** The paths of the members of `part` that none of the `others` has. All are parts of `whole`. */
export function onlyIn(part: unknown, others: unknown[], whole: unknown): string[][] {
  if (!isObject(part) && !Array.isArray(part)) return [];
  return Object.entries(part).flatMap(([key, value]) => {
    const theirs = others.map((other) => member(other, key)).filter((it) => it !== undefined);
    const all = member(whole, key);
    if (theirs.length === 0 && isObject(part) && equal(value, all)) return [[key]];
    return onlyIn(value, theirs, all).map((path) => [key, ...path]);
  });
}
