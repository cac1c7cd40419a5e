import { TAG } from "../../engine/chain/explain.js";
import type { JsonObject } from "../../engine/json/value.js";
import { Union } from "../reading/union.js";
import { constrains, mapKeyword } from "./keywords.js";
import type { Schema, SchemaObject } from "./linked.js";

/** A linked schema cut down to what Ajv needs, and arranged so that its errors can be explained. */
export function forAjv(root: SchemaObject, listsAll = false): SchemaObject {
  const text = JSON.stringify(root);
  const tracksEvaluated = text.includes('"unevaluated');
  const tracksItems = text.includes('"unevaluatedItems"');
  const prepare = (schema: unknown): Schema => {
    if (typeof schema === "boolean") return schema;
    const source = schema as SchemaObject;
    if (source.enum?.length === 0) return false;
    const kept: JsonObject = {};
    for (const [keyword, value] of Object.entries(source)) {
      if (constrains(keyword) || keyword === "$ref" || keyword === "$defs")
        kept[keyword] = mapKeyword(keyword, value, prepare);
    }
    const prepared = kept as SchemaObject;
    for (const union of ["oneOf", "anyOf"] as const) {
      const tags = Array.isArray(source[union]) ? tagsOf(root, source[union]) : undefined;
      if (tags) prepared[union] = prepared[union]?.map((it, i) => (tags[i] ? tagged(tags[i], it, listsAll) : it));
      // The error of a union of one shows where the errors of that branch end.
      if (listsAll && prepared[union]) prepared[union] = prepared[union].map((it) => ({ anyOf: [it] }));
    }
    // Ajv skips the keywords that follow a tuple when the array is shorter than it.
    if (prepared.prefixItems && (prepared.contains !== undefined || prepared.uniqueItems)) {
      prepared.allOf = [...(prepared.allOf ?? []), { prefixItems: prepared.prefixItems }];
      prepared.prefixItems = prepared.prefixItems.map(() => true);
    }
    // On an empty array, Ajv's "contains" repeats the answer that it gave for the array before.
    if (prepared.contains !== undefined && prepared.minContains !== 0)
      prepared.minItems = Math.max(1, prepared.minItems ?? 0);
    // Ajv counts what "if" has evaluated whether or not it held. A union mends that, but for properties only.
    if (prepared.if !== undefined && tracksEvaluated && !tracksItems) {
      const { if: condition, then = true, else: otherwise = true } = prepared;
      const anyOf = [{ allOf: [condition, then] }, { allOf: [otherwise, { not: condition }] }];
      prepared.allOf = [...(prepared.allOf ?? []), { anyOf }];
      for (const keyword of ["if", "then", "else"]) Reflect.deleteProperty(prepared, keyword);
    }
    // Ajv passes over a property of this name, but not over a pattern that matches it.
    if (prepared.properties && Object.hasOwn(prepared.properties, "__proto__")) {
      prepared.patternProperties = {
        ...prepared.patternProperties,
        "^__proto__$": prepared.properties.__proto__ ?? true,
      };
    }
    // Ajv throws when it notes a match of a pattern after a branch that noted no property.
    if (tracksEvaluated && prepared.patternProperties && prepared.additionalProperties === undefined) {
      prepared.allOf = [...(prepared.allOf ?? []), { patternProperties: prepared.patternProperties }];
      delete prepared.patternProperties;
    }
    return prepared;
  };
  return prepare(root) as SchemaObject;
}

/** A validator that lists all errors would go on into a branch that was not meant, and into all the unions in that. */
function tagged(tag: Tag, branch: Schema, listsAll: boolean): SchemaObject {
  const test = { [TAG]: tag };
  return listsAll ? { if: test, then: branch, else: test } : { allOf: [test, branch] };
}

export interface Tag {
  key: string;
  values: unknown[];
}

/**
 * The property that tells the branches of a union apart, with the values that each branch allows there. A branch is
 * asked for its tag first, so that the branches which were not meant fail quickly and recognisably.
 */
function tagsOf(root: SchemaObject, branches: Schema[]): (Tag | undefined)[] | undefined {
  const isQuick = (values: unknown[], key: string): boolean =>
    !(key in Object.prototype) &&
    values.length > 0 &&
    values.length <= 50 &&
    values.every((it) => typeof it !== "object");
  const [best] = new Union(root, branches).candidates(isQuick);
  return best?.values.map((values) => values && { key: best.property, values });
}
