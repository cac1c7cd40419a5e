import type { Schema, SchemaObject } from "../../schemas/linking/linked.js";
import { Conjunction } from "./conjunction.js";

export interface ObjectMembers {
  properties: Map<string, Conjunction>;
  /** What any other property may hold. */
  rest: Conjunction;
}

export interface ArrayMembers {
  prefix: Conjunction[];
  /** What the items after the prefix may hold. */
  rest: Conjunction;
  /** How much of the prefix is always there. */
  shortest: number;
}

const MATCHES_EVERY_KEY = /^\^?\(?\.[*+]\)?\$?$|^$/;

export function objectMembers(object: Conjunction): ObjectMembers {
  const { root, parts } = object;
  const allowedKeys = new Conjunction(
    root,
    parts.flatMap<Schema>((part) => part.propertyNames ?? []),
  ).values?.map(String);
  const declared = parts.flatMap((part) => Object.keys(part.properties ?? {}));
  const keys = new Set([...declared, ...object.required, ...(allowedKeys ?? [])]);
  const properties = new Map([...keys].map((key) => [key, object.property(key)]));
  const rest = allowedKeys ? [false] : parts.flatMap(otherProperties);

  const unevaluated = parts.find((part) => part.unevaluatedProperties !== undefined)?.unevaluatedProperties;
  const optional = unevaluated === undefined ? [] : mayApply(object);
  if (unevaluated !== undefined && !optional.some((it) => it.patternProperties ?? it.additionalProperties)) {
    rest.push(unevaluated);
    const entries = optional.flatMap((part) => Object.entries(part.properties ?? {}));
    for (const [key] of entries.filter(([name]) => !keys.has(name))) {
      const anyOf = entries.flatMap(([name, schema]) => (name === key ? [schema] : []));
      properties.set(key, new Conjunction(root, [{ anyOf: [...anyOf, unevaluated] }]));
    }
  }
  return { properties, rest: new Conjunction(root, rest) };
}

export function arrayMembers({ root, parts }: Conjunction): ArrayMembers {
  const longest = Math.min(...parts.map((part) => part.maxItems ?? Infinity));
  const described = Math.max(0, ...parts.map((part) => part.prefixItems?.length ?? 0));
  const at = (index: number): Schema[] =>
    parts.flatMap<Schema>((part) => part.prefixItems?.[index] ?? part.items ?? []);
  const prefix = Array.from({ length: Math.min(described, longest) }, (_, index) => new Conjunction(root, at(index)));
  const rest = longest <= described ? [false] : at(described);
  if (rest.length === 0 && !parts.some((part) => part.contains ?? part.if ?? part.anyOf)) {
    rest.push(...parts.flatMap<Schema>((part) => part.unevaluatedItems ?? []));
  }
  const shortest = Math.min(prefix.length, Math.max(0, ...parts.map((part) => part.minItems ?? 0)));
  return { prefix, rest: new Conjunction(root, rest), shortest };
}

/** What one schema demands of the properties that it does not name. */
function otherProperties({ patternProperties = {}, additionalProperties }: SchemaObject): Schema[] {
  const universal = Object.entries(patternProperties).find(([pattern]) => MATCHES_EVERY_KEY.test(pattern));
  if (universal) return [universal[1]];
  if (additionalProperties === undefined) return [];
  const patterned = Object.values(patternProperties);
  return [patterned.length > 0 ? { anyOf: [...patterned, additionalProperties] } : additionalProperties];
}

/** The parts, and the schemas that apply to the same value under some condition. */
function mayApply({ root, parts, settled }: Conjunction): SchemaObject[] {
  const found = new Set(parts);
  for (const part of found) {
    const branches = [
      ...(part.anyOf ?? []),
      ...(part.oneOf && !settled.has(part.oneOf) ? part.oneOf : []),
      ...(settled.has(part) ? [] : [part.if ?? true, part.then ?? true, part.else ?? true]),
      ...Object.values(part.dependentSchemas ?? {}),
    ];
    for (const inner of new Conjunction(root, branches).parts) found.add(inner);
  }
  return [...found];
}
