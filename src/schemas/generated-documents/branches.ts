import { conjuncts, type Schema, type SchemaObject, type TypeName } from "../linking/linked.js";
import { pickOne, type Choices } from "./choices.js";
import type { Outline } from "./outline.js";

/**
 * Takes one way through the unions and conditions of `schemas`, and gives the plain schemas that then all apply.
 * It is undefined where that way allows nothing.
 */
export function takeBranches(
  outline: Outline,
  schemas: readonly Schema[],
  { choices, name, size }: { choices: Choices; name: string; size: number },
): SchemaObject[] | undefined {
  const parts = new Set<SchemaObject>();
  const waiting = [...schemas];
  for (const schema of waiting) {
    if (outline.height(schema) === Infinity) return undefined;
    for (const part of conjuncts(outline.root, schema)) {
      if (parts.has(part)) continue;
      parts.add(part);
      const choose = (keyword: string, branches: readonly Schema[]): void => {
        const possible = branches.filter((it) => outline.height(it) < Infinity);
        const shallowFirst = possible.sort((a, b) => outline.height(a) - outline.height(b));
        const options = size < 0.05 ? shallowFirst.slice(0, 1) : shallowFirst;
        waiting.push(pickOne(choices, `${name} ${outline.id(part)} ${keyword}`, options) ?? false);
      };
      if (part.anyOf) choose("anyOf", part.anyOf);
      if (part.oneOf) choose("oneOf", part.oneOf);
      if (part.if !== undefined) choose("if", waysOf(part));
      for (const [key, dependent] of Object.entries(part.dependentSchemas ?? {})) {
        choose(`depends ${key}`, dependencyWays(part, key, dependent));
      }
    }
  }
  return [...parts];
}

/** Made once, since decisions are known by the identity of their schemas. */
const ways = new WeakMap<SchemaObject, Map<string | undefined, Schema[]>>();

function remembered(part: SchemaObject, key: string | undefined, make: () => Schema[]): Schema[] {
  const known = ways.get(part) ?? new Map<string | undefined, Schema[]>();
  const found = known.get(key) ?? make();
  ways.set(part, known.set(key, found));
  return found;
}

function waysOf(part: SchemaObject): Schema[] {
  return remembered(part, undefined, () => {
    const condition = part.if ?? true;
    // A condition on a property is met by its absence too, but its author had the property in mind.
    const required = typeof condition === "object" ? Object.keys(condition.properties ?? {}) : [];
    return [part.else ?? true, { allOf: [condition, part.then ?? true], required }];
  });
}

function dependencyWays(part: SchemaObject, key: string, dependent: Schema): Schema[] {
  return remembered(part, key, () => [{ properties: { [key]: false } }, { required: [key], allOf: [dependent] }]);
}

/** Scalars come first, since they end a recursion. */
const TYPES: readonly TypeName[] = ["string", "integer", "number", "boolean", "null", "array", "object"];

const TELLING: [TypeName, string[]][] = [
  ["string", ["minLength", "maxLength", "pattern", "format"]],
  ["number", ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"]],
  ["array", ["items", "prefixItems", "contains", "minItems", "maxItems", "uniqueItems"]],
  ["object", ["properties", "required", "additionalProperties", "patternProperties", "propertyNames", "minProperties"]],
];

/** The types that all parts allow. */
export function allowedTypes(parts: readonly SchemaObject[]): TypeName[] {
  const allows = ({ type }: SchemaObject, name: TypeName): boolean =>
    type === undefined || type === name || (Array.isArray(type) && type.includes(name));
  return TYPES.filter((name) =>
    parts.every((part) => allows(part, name) || (name === "integer" && allows(part, "number"))),
  );
}

/** The types to draw. A schema with `properties` and no `type` allows the number 5, but nobody stores that. */
export function meantTypes(parts: readonly SchemaObject[]): TypeName[] {
  const allowed = allowedTypes(parts);
  if (parts.some((part) => part.type !== undefined)) return allowed;
  const told = TELLING.filter(([, keywords]) => parts.some((part) => keywords.some((keyword) => keyword in part)));
  return told.length > 0 ? told.map(([name]) => name) : allowed;
}

/** The tightest of the parts' lower limits. */
export function atLeast(parts: readonly SchemaObject[], keyword: string, otherwise = 0): number {
  return Math.max(otherwise, ...parts.map((part) => part[keyword]).filter((it) => typeof it === "number"));
}

/** The tightest of the parts' upper limits. */
export function atMost(parts: readonly SchemaObject[], keyword: string): number {
  return Math.min(...parts.map((part) => part[keyword]).filter((it) => typeof it === "number"));
}

/** The values that the schemas' authors had in mind. */
export function suggested(parts: readonly SchemaObject[]): unknown[] {
  return parts.flatMap((part) => [part.default, ...(Array.isArray(part.examples) ? part.examples.slice(0, 3) : [])]);
}
