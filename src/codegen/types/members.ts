import type { Schema, SchemaObject } from "../../schemas/linking/linked.js";
import type { Fork } from "../../schemas/reading/forks.js";
import { Reading } from "../../schemas/reading/reading.js";

export interface ObjectMembers {
  properties: Map<string, Reading>;
  /** What any other property may hold. */
  rest: Reading;
}

export interface ArrayMembers {
  prefix: Reading[];
  /** What the items after the prefix may hold. */
  rest: Reading;
  /** How much of the prefix is always there. */
  shortest: number;
}

const MATCHES_EVERY_KEY = /^\^?\(?\.[*+]\)?\$?$|^$/;

export function objectMembers(object: Reading): ObjectMembers {
  const { root, parts } = object;
  const allowedKeys = object.below((part) => part.propertyNames).values?.map(String);
  const keys = new Set([...object.names, ...object.required, ...(allowedKeys ?? [])]);
  const properties = new Map([...keys].map((key) => [key, object.property(key)]));
  const rest = allowedKeys ? [false] : parts.flatMap(otherProperties);

  const [unevaluated] = object.all("unevaluatedProperties");
  const optional = unevaluated === undefined ? [] : object.possible((fork) => mayEvaluate(fork, object));
  if (unevaluated !== undefined && !optional.some((it) => it.patternProperties ?? it.additionalProperties)) {
    rest.push(unevaluated);
    const entries = optional.flatMap((part) => Object.entries(part.properties ?? {}));
    for (const [key] of entries.filter(([name]) => !keys.has(name))) {
      const anyOf = entries.flatMap(([name, schema]) => (name === key ? [schema] : []));
      properties.set(key, new Reading(root, [{ anyOf: [...anyOf, unevaluated] }]));
    }
  }
  return { properties, rest: new Reading(root, rest) };
}

export function arrayMembers(array: Reading): ArrayMembers {
  const [longest, described] = [array.atMost("maxItems"), array.tupleLength];
  const prefix = Array.from({ length: Math.min(described, longest) }, (_, index) => array.item(index));
  let rest = longest <= described ? new Reading(array.root, [false]) : array.item(described);
  if (rest.written.length === 0 && !array.parts.some((part) => part.contains ?? part.if ?? part.anyOf))
    rest = array.below((part) => part.unevaluatedItems);
  return { prefix, rest, shortest: Math.min(prefix.length, array.atLeast("minItems")) };
}

/** What one schema demands of the properties that it does not name. */
function otherProperties({ patternProperties = {}, additionalProperties }: SchemaObject): Schema[] {
  const universal = Object.entries(patternProperties).find(([pattern]) => MATCHES_EVERY_KEY.test(pattern));
  if (universal) return [universal[1]];
  if (additionalProperties === undefined) return [];
  const patterned = Object.values(patternProperties);
  return [patterned.length > 0 ? { anyOf: [...patterned, additionalProperties] } : additionalProperties];
}

/** The schemas of a fork that may evaluate properties. Several branches of an `anyOf` may hold at once. */
function mayEvaluate(fork: Fork, { settled }: Reading): Schema[] {
  if (settled.has(fork) && fork.keyword !== "anyOf") return [];
  return fork.keyword === "if" ? [fork.test ?? true, ...fork.branches] : fork.branches;
}
