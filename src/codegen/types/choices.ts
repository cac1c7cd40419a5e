import type { Schema, SchemaObject } from "../../schemas/linking/linked.js";
import { acceptsAll, onlyValues, type Conjunction } from "./conjunction.js";

/** A place where a schema branches: an `anyOf`, a `oneOf` or an `if`. */
export interface Choice {
  id: object;
  /** The schemas that apply in each branch. */
  branches: Schema[][];
}

/** Beyond this many, a union costs the compiler and the reader more than it tells them. */
const MOST_ALTERNATIVES = 64;

/** The choices of a conjunction from which no branch has been taken. */
export function openChoices(conjunction: Conjunction): Choice[] {
  return conjunction.parts
    .flatMap((part) => [
      ...[part.oneOf, part.anyOf].flatMap((list) => (list ? [{ id: list, branches: list.map((it) => [it]) }] : [])),
      ...conditionIn(part, conjunction),
    ])
    .filter(({ id }) => !conjunction.settled.has(id));
}

/**
 * Multiplies the choices out, so that each alternative holds what stands beside its branch. Where that gives too
 * many, the later choices are left open, which makes the type wider than the schema.
 */
export function alternatives(start: Conjunction, isFinal: (conjunction: Conjunction) => boolean): Conjunction[] {
  const split = (conjunction: Conjunction): Conjunction[] => {
    const choice = isFinal(conjunction) ? undefined : openChoices(conjunction)[0];
    if (!choice) return [conjunction];
    return choice.branches.map((branch) => conjunction.taking(choice.id, branch)).filter((it) => !it.isImpossible);
  };
  for (let found = start.isEmpty ? [] : [start]; ;) {
    const next = found.flatMap(split);
    const finished = next.length === found.length && next.every((it, index) => it === found[index]);
    if (finished || (found.length > 1 && next.length > Math.max(found.length, MOST_ALTERNATIVES))) return found;
    found = next;
  }
}

/** An `if` is a choice only where its second branch can say something: otherwise that branch swallows the first. */
function conditionIn(part: SchemaObject, conjunction: Conjunction): Choice[] {
  if (part.if === undefined) return [];
  const test = discriminator(part.if);
  const isDecisive = test !== undefined && conjunction.property(test.key).values !== undefined;
  if (!isDecisive && (part.then === undefined || part.else === undefined)) return [];
  const otherwise = [test?.opposite ?? true, part.else ?? true];
  return [{ id: part, branches: [[test ? part.if : true, part.then ?? true], otherwise] }];
}

interface Discriminator {
  key: string;
  opposite: SchemaObject;
}

/** Recursive types are recognised by the identity of their parts, so each condition has one opposite. */
const discriminators = new WeakMap<SchemaObject, Discriminator>();

/** Reads a condition that only compares one property with listed values. */
function discriminator(condition: Schema): Discriminator | undefined {
  if (typeof condition !== "object") return undefined;
  const { properties = {}, required = [], type: _type, ...rest } = condition;
  const [key, ...others] = new Set([...Object.keys(properties), ...required]);
  const values = key === undefined ? undefined : onlyValues(properties[key]);
  if (key === undefined || !values || others.length > 0 || !acceptsAll(rest)) return undefined;
  const opposite = { properties: { [key]: { not: { enum: values } } }, required: required.length > 0 ? [] : [key] };
  if (!discriminators.has(condition)) discriminators.set(condition, { key, opposite });
  return discriminators.get(condition);
}
