import { isObject, type JsonObject } from "../../engine/json/value.js";

/** Rewrites the keywords of one schema object that 2020-12 spells differently. */
export function modernise(schema: JsonObject, nullable: boolean): void {
  for (const [bound, exclusive] of [
    ["minimum", "exclusiveMinimum"],
    ["maximum", "exclusiveMaximum"],
  ] as const) {
    if (typeof schema[exclusive] !== "boolean") continue;
    if (schema[exclusive] && bound in schema) rename(schema, bound, exclusive);
    else Reflect.deleteProperty(schema, exclusive);
  }
  if (Array.isArray(schema.items)) {
    rename(schema, "items", "prefixItems");
    if ("additionalItems" in schema) rename(schema, "additionalItems", "items");
  }
  delete schema.additionalItems;
  if (isObject(schema.dependencies)) {
    for (const [name, needs] of Object.entries(schema.dependencies)) {
      const keyword = Array.isArray(needs) ? "dependentRequired" : "dependentSchemas";
      schema[keyword] = { ...(schema[keyword] as object | undefined), [name]: needs };
    }
    delete schema.dependencies;
  }
  // OpenAPI's keyword, which Ajv honours in every dialect.
  if (nullable && "type" in schema) schema.type = [...new Set([schema.type, "null"].flat())];
}

function rename(schema: JsonObject, from: string, to: string): void {
  schema[to] = schema[from];
  Reflect.deleteProperty(schema, from);
}
