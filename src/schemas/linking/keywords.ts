import { isObject, type JsonObject } from "../../engine/json/value.js";
import type { Schema, SchemaObject } from "./linked.js";

const words = (list: string): ReadonlySet<string> => new Set(list.split(" "));

/** Keywords whose value is a schema or a list of schemas, in any dialect. */
export const HOLDS_SCHEMAS = words(
  "items prefixItems additionalItems unevaluatedItems contains additionalProperties unevaluatedProperties " +
    "propertyNames not if then else allOf anyOf oneOf",
);

/** Keywords whose value maps names to schemas. */
export const MAPS_SCHEMAS = words("properties patternProperties dependentSchemas dependencies definitions $defs");

/** Keywords that constrain a value and hold no schema. */
export const ASSERTIONS = words(
  "type enum const multipleOf maximum exclusiveMaximum minimum exclusiveMinimum maxLength minLength pattern format " +
    "maxItems minItems uniqueItems maxContains minContains maxProperties minProperties required dependentRequired",
);

export const ANNOTATIONS = words(
  "title description default examples deprecated readOnly writeOnly $comment contentMediaType contentEncoding",
);

/** Keywords that have done their work once references are resolved. */
export const STRUCTURAL = words(
  "$schema $id id $anchor $dynamicAnchor $recursiveAnchor $vocabulary definitions $defs previousVersion nullable " +
    "$ref $dynamicRef $recursiveRef contentSchema versionAt versionFormat",
);

/** Keywords that came with 2019-09, and that earlier dialects ignore. */
export const SINCE_2019 = words(
  "unevaluatedItems unevaluatedProperties dependentSchemas dependentRequired maxContains minContains",
);

export const ALL_KEYWORDS = [...HOLDS_SCHEMAS, ...MAPS_SCHEMAS, ...ASSERTIONS, ...ANNOTATIONS, ...STRUCTURAL];

/** Whether a keyword other than `$ref` bears on which values are valid. */
export function constrains(keyword: string): boolean {
  return keyword !== "$defs" && [ASSERTIONS, HOLDS_SCHEMAS, MAPS_SCHEMAS].some((keywords) => keywords.has(keyword));
}

/** The schemas directly inside `schema`, each with the keys that lead to it. */
export function subschemas(schema: JsonObject): [path: string[], schema: unknown][] {
  const found: [string[], unknown][] = [];
  for (const [keyword, value] of Object.entries(schema)) {
    const many = HOLDS_SCHEMAS.has(keyword) ? Array.isArray(value) : MAPS_SCHEMAS.has(keyword) && isObject(value);
    if (many) for (const [key, item] of Object.entries(value as object)) found.push([[keyword, key], item]);
    else if (HOLDS_SCHEMAS.has(keyword)) found.push([[keyword], value]);
  }
  return found;
}

/** `value`, which stands at `keyword`, with each schema in it replaced. */
export function mapKeyword(keyword: string, value: unknown, map: (schema: unknown, key?: string) => unknown): unknown {
  if (HOLDS_SCHEMAS.has(keyword))
    return Array.isArray(value) ? value.map((item, i) => map(item, String(i))) : map(value);
  if (!MAPS_SCHEMAS.has(keyword) || !isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, map(item, key)]));
}

/** A schema, less its definitions, with each schema directly inside it replaced. */
export function rewritten(schema: SchemaObject, convert: (inner: Schema, keyword: string) => Schema): SchemaObject {
  const entries = Object.entries(schema).filter(([keyword]) => keyword !== "$defs");
  return Object.fromEntries(
    entries.map(([keyword, value]) => [keyword, mapKeyword(keyword, value, (it) => convert(it as Schema, keyword))]),
  );
}

/** A copy of a schema, less its definitions, in which each `$ref` at any depth is replaced. */
export function redirected(schema: Schema, redirect: (ref: string) => string): Schema {
  if (typeof schema === "boolean") return schema;
  const copy = rewritten(schema, (inner) => redirected(inner, redirect));
  return schema.$ref ? { ...copy, $ref: redirect(schema.$ref) } : copy;
}
