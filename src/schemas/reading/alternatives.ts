import type { Schema, SchemaObject } from "../linking/linked.js";
import { unionBranches, type Fork } from "./forks.js";
import { kindsOf, type Kind } from "./json-types.js";
import { acceptsAll, isPart, onlyValues } from "./part.js";
import type { Reading } from "./reading.js";

export const KEYWORDS_OF = {
  object: ["properties", "required", "patternProperties", "additionalProperties", "unevaluatedProperties"],
  array: ["items", "prefixItems", "unevaluatedItems"],
};

/** Beyond this many, a union costs the compiler and the reader more than it tells them. */
const MOST_ALTERNATIVES = 64;

/** Undefined for any kind. Where no `type` is given, `properties` is taken to mean an object, and `items` an array. */
export function meantKinds(value: Reading): Kind[] | undefined {
  if (value.types) return kindsOf(value.types);
  const meant = (["object", "array"] as const).filter((kind) => KEYWORDS_OF[kind].some((it) => value.all(it).length));
  return meant.length > 0 ? meant : undefined;
}

/** The open forks that split a value into alternatives, each with the schemas that apply in each of its branches. */
export function openChoices(value: Reading): { fork: Fork; branches: Schema[][] }[] {
  return value.forks.flatMap((fork) => {
    if (fork.keyword === "dependentSchemas") return [];
    const branches = fork.keyword === "if" ? outcomes(fork, value) : unionBranches(fork).map((it) => [it]);
    return branches ? { fork, branches } : [];
  });
}

/**
 * Multiplies the choices out, so that each alternative holds what stands beside its branch. Where that gives too
 * many, the later choices are left open, which makes the alternatives wider than the schema.
 */
export function alternatives(start: Reading, isFinal: (value: Reading) => boolean): Reading[] {
  const split = (value: Reading): Reading[] => {
    const choice = isFinal(value) ? undefined : openChoices(value)[0];
    if (!choice) return [value];
    return choice.branches.map((branch) => value.taking(choice.fork, branch)).filter((it) => !isImpossible(it));
  };
  for (let found = start.isEmpty ? [] : [start]; ;) {
    const next = found.flatMap(split);
    const finished = next.length === found.length && next.every((it, index) => it === found[index]);
    if (finished || (found.length > 1 && next.length > Math.max(found.length, MOST_ALTERNATIVES))) return found;
    found = next;
  }
}

/** False where it is plain that no value fits, whichever branches it takes. */
export function isPossible(value: Reading): boolean {
  return !isImpossible(value) && alternatives(value, () => false).length > 0;
}

/** As `isEmpty`, but it also looks at required properties, which is what tells the branches of a union apart. */
function isImpossible(value: Reading): boolean {
  if (value.isEmpty) return true;
  return meantKinds(value)?.join() === "object" && value.required.some((key) => value.property(key).isEmpty);
}

/** An `if` is a choice only where its second branch can say something: otherwise that branch swallows the first. */
function outcomes({ test, then, otherwise }: Fork & { keyword: "if" }, value: Reading): Schema[][] | undefined {
  if (test === undefined) return undefined;
  const tag = tagTest(test);
  const isDecisive = tag !== undefined && value.property(tag.key).values !== undefined;
  if (!isDecisive && (then === undefined || otherwise === undefined)) return undefined;
  return [
    [tag ? test : true, then ?? true],
    [tag?.opposite ?? true, otherwise ?? true],
  ];
}

/** Recursive types are recognised by the identity of their parts, so each condition has one opposite. */
const tagTests = new WeakMap<SchemaObject, { key: string; opposite: SchemaObject }>();

/** Reads a condition that only compares one property with listed values. */
function tagTest(condition: Schema): ReturnType<typeof tagTests.get> {
  if (!isPart(condition)) return undefined;
  const { properties = {}, required = [], type: _type, ...rest } = condition;
  const [key, ...others] = new Set([...Object.keys(properties), ...required]);
  const values = key === undefined ? undefined : onlyValues(properties[key]);
  if (key === undefined || !values || others.length > 0 || !acceptsAll(rest)) return undefined;
  const opposite = { properties: { [key]: { not: { enum: values } } }, required: required.length > 0 ? [] : [key] };
  if (!tagTests.has(condition)) tagTests.set(condition, { key, opposite });
  return tagTests.get(condition);
}
