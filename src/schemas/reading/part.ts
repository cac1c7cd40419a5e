/* What one schema object says by itself, before anything is unfolded. */
import { member } from "../../engine/json/value.js";
import { ANNOTATIONS } from "../linking/keywords.js";
import { deref, type Schema, type SchemaObject } from "../linking/linked.js";
import { forksIn } from "./forks.js";
import { kindOf } from "./json-types.js";

export const isPart = (schema: Schema | undefined): schema is SchemaObject => typeof schema === "object";

/** The schemas that always apply along with a part: its `$ref` and its `allOf`. */
export function alongside(root: SchemaObject, { $ref, allOf = [] }: SchemaObject): Schema[] {
  return $ref === undefined ? allOf : [deref(root, $ref), ...allOf];
}

/** The schemas that apply to the same value as a part, always or as a branch. */
export function sameValue(root: SchemaObject, part: SchemaObject): Schema[] {
  return [...alongside(root, part), ...forksIn(part).flatMap((fork) => fork.branches)];
}

/** The schemas of a part's properties and items. */
export function inside(part: SchemaObject): SchemaObject[] {
  const { properties = {}, patternProperties = {}, prefixItems = [], additionalProperties, items } = part;
  const keyed = [...Object.values(properties), ...Object.values(patternProperties), ...prefixItems];
  return [...keyed, additionalProperties, items].filter(isPart);
}

export function namedIn(part: SchemaObject, key: string): Schema | undefined {
  return member(part.properties, key) as Schema | undefined;
}

export const matches = (pattern: string, key: string): boolean => new RegExp(pattern, "u").test(key);

export function matchedIn({ patternProperties = {} }: SchemaObject, key: string): Schema[] {
  return Object.entries(patternProperties).flatMap(([pattern, it]) => (matches(pattern, key) ? [it] : []));
}

/** What a part demands of a property: by its name and by patterns, or else as one of the others. */
export function propertyIn(part: SchemaObject, key: string): Schema[] {
  const schemas = [namedIn(part, key), ...matchedIn(part, key)].filter((it) => it !== undefined);
  return schemas.length > 0 || part.additionalProperties === undefined ? schemas : [part.additionalProperties];
}

export function itemIn(part: SchemaObject, index: number): Schema | undefined {
  return part.prefixItems?.[index] ?? part.items;
}

/** The schema for the values of a map. `true` and `{}` only allow extra fields, and declare none. */
export function mapValues(part: SchemaObject): SchemaObject | undefined {
  const values = part.additionalProperties ?? part.unevaluatedProperties;
  return isPart(values) && Object.keys(values).length > 0 ? values : undefined;
}

/** The values that `const` or `enum` allow; undefined where the part has neither. */
export function listedValues(part: SchemaObject): unknown[] | undefined {
  return "const" in part ? [part.const] : part.enum;
}

export function acceptsAll(schema: Schema | undefined): boolean {
  return isPart(schema) ? Object.keys(schema).every((it) => ANNOTATIONS.has(it)) : schema === true;
}

/** The values that a schema lists, where it says nothing else. */
export function onlyValues(schema: Schema | undefined): unknown[] | undefined {
  if (!isPart(schema)) return undefined;
  const values = listedValues(schema);
  const { const: _const, enum: _enum, type, ...rest } = schema;
  const fits = (value: unknown): boolean => type === undefined || [type].flat().includes(kindOf(value));
  return acceptsAll(rest) && values?.every(fits) ? values : undefined;
}
