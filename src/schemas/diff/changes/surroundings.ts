import { valueAt } from "../../../engine/json/pointer.js";
import type { Schema, SchemaObject } from "../../linking/linked.js";
import type { LocatedReading } from "../../reading/located.js";
import { namedIn } from "../../reading/part.js";
import { Reading } from "../../reading/reading.js";

/** One place, in one version. A property that `value` lacks may have moved to the parts around it. */
export interface Surrounded {
  value: LocatedReading;
  /** The parts that may apply as well: those around a branch, and those of branches further out. */
  along: SchemaObject[];
  /** The parts that may apply instead, from branches that only this version has. */
  instead: SchemaObject[];
}

export const alone = (value: LocatedReading): Surrounded => ({ value, along: [], instead: [] });

const inBranches = (value: Reading): SchemaObject[] => value.possible().slice(value.parts.length);

/** Goes into the schema that a keyword holds, or holds under a name or an index. */
export function into(place: Surrounded, keyword: string, ...keys: string[]): Surrounded {
  const { value, along, instead } = place;
  const inner = value.inner(keyword, ...keys);
  if (["then", "else", "dependentSchemas"].includes(keyword)) return intoBranch(place, inner, []);
  const below = (parts: SchemaObject[]): SchemaObject[] =>
    new Reading(value.root, parts.flatMap((part) => valueAt(part, [keyword, ...keys]) ?? []) as Schema[]).possible();
  return { value: inner, along: below([...along, ...inBranches(value)]), instead: below(instead) };
}

/** A version that has no union here is its own branch. `rivals` are branches that may have taken over its values. */
export function intoBranch(
  { value, along, instead }: Surrounded,
  branch: LocatedReading,
  rivals: Reading[],
): Surrounded {
  const beside = value.possible(({ branches }) => (branches.some((it) => branch.written.includes(it)) ? [] : branches));
  return {
    value: branch,
    along: branch === value ? along : [...along, ...beside],
    instead: [...instead, ...rivals.flatMap((rival) => rival.possible())],
  };
}

/** Where a place has a property that its own parts do not declare. */
export function elsewhere({ value, along, instead }: Surrounded, name: string): "in a branch" | "around" | undefined {
  const isIn = (parts: SchemaObject[]): boolean => parts.some((part) => namedIn(part, name));
  if (isIn(inBranches(value))) return "in a branch";
  // What applies as well cannot give a property to an object that refuses it.
  return isIn(instead) || (isIn(along) && !value.property(name).isForbidden) ? "around" : undefined;
}
