import { reach } from "../reading/walks.js";
import { deref, type Schema, type SchemaObject } from "./linked.js";

/** One of `refs` that leads back to itself without going down into the value, so that validation would never end. */
export function endlessRef(root: SchemaObject, refs: Iterable<string>): string | undefined {
  const next = (ref: string): string[] => refsInPlace(deref(root, ref));
  return [...refs].find((ref) => reach(next(ref), next).includes(ref));
}

function refsInPlace(schema: Schema | undefined): string[] {
  if (typeof schema !== "object") return [];
  const { $ref, allOf = [], anyOf = [], oneOf = [] } = schema;
  const inner = [...allOf, ...anyOf, ...oneOf, schema.not, schema.if].flatMap(refsInPlace);
  return $ref === undefined ? inner : [$ref, ...inner];
}
