import { member } from "../../engine/json/value.js";
import type { Next } from "../../engine/chain/places.js";
import { conjuncts, type Schema, type SchemaObject } from "../../schemas/linking/linked.js";
import type { Outline, OutlineNode } from "../../engine/views/own-fields.js";

type Schemas = (Schema | undefined)[];

/** Which fields a linked schema declares, in any of its branches. */
export function outlineOf(root: SchemaObject): Outline {
  const numbers = new Map<SchemaObject, number>();
  const numberOf = (part: SchemaObject): number => numbers.get(part) ?? numbers.set(part, numbers.size).size - 1;
  const states = new Map<string, { index: number; parts: SchemaObject[] }>();
  const nodeFor = (schemas: Schemas): Next => {
    const parts = possibleParts(root, schemas).filter(hasInside);
    if (parts.length === 0) return null;
    const key = String(parts.map(numberOf).sort());
    const state = states.get(key) ?? { index: states.size, parts };
    states.set(key, state);
    return state.index;
  };
  nodeFor([root]);
  const outline: Outline = [];
  for (const { parts } of states.values()) outline.push({ ...members(parts, nodeFor), ...elements(parts, nodeFor) });
  return outline;
}

/** All that may apply to a value along with these schemas. */
export function possibleParts(root: SchemaObject, schemas: Schemas): SchemaObject[] {
  const found = new Set(schemas.flatMap((schema) => conjuncts(root, schema)));
  for (const { oneOf = [], anyOf = [], then, else: otherwise, dependentSchemas = {} } of found) {
    for (const branch of [...oneOf, ...anyOf, then, otherwise, ...Object.values(dependentSchemas)]) {
      for (const part of conjuncts(root, branch)) found.add(part);
    }
  }
  return [...found];
}

/** The schema for the values of a map. `true` and `{}` only allow extra fields, and declare none. */
export function mapValues(part: SchemaObject): SchemaObject | undefined {
  const values = part.additionalProperties ?? part.unevaluatedProperties;
  return typeof values === "object" && Object.keys(values).length > 0 ? values : undefined;
}

function hasInside(part: SchemaObject): boolean {
  const { properties, required, patternProperties, items, prefixItems } = part;
  return [properties, required, patternProperties, items, prefixItems, mapValues(part)].some(Boolean);
}

function members(parts: SchemaObject[], nodeFor: (schemas: Schemas) => Next): OutlineNode {
  const distinct = (names: (part: SchemaObject) => string[]): string[] => [...new Set(parts.flatMap(names))];
  const below = (keyword: string, key: string): Next =>
    nodeFor(parts.map((part) => member(part[keyword], key) as Schema | undefined));
  const declared = distinct(({ properties = {} }) => Object.keys(properties));
  const patterns = distinct(({ patternProperties = {} }) => Object.keys(patternProperties));
  const values = parts.map(mapValues);
  const keepsOthers = values.some(Boolean) || declared.length + patterns.length === 0;
  const names = keepsOthers ? declared : [...new Set([...declared, ...distinct(({ required = [] }) => required)])];
  return {
    properties: names.map((name) => [name, below("properties", name)]),
    ...(patterns.length > 0 && { patternProperties: patterns.map((it) => [it, below("patternProperties", it)]) }),
    ...(keepsOthers && { additionalProperties: nodeFor(values) }),
  };
}

function elements(parts: SchemaObject[], nodeFor: (schemas: Schemas) => Next): OutlineNode {
  const length = Math.max(...parts.map((part) => part.prefixItems?.length ?? 0));
  const prefixItems = Array.from({ length }, (_, at) => nodeFor(parts.map((it) => it.prefixItems?.[at] ?? it.items)));
  const items = nodeFor(parts.map((part) => part.items));
  return { ...(length > 0 && { prefixItems }), ...(items !== null && { items }) };
}
