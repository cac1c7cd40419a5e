import { deref, type Schema, type SchemaObject } from "./linked.js";

/** One of `refs` that leads back to itself without going down into the value, so that validation would never end. */
export function endlessRef(root: SchemaObject, refs: Iterable<string>): string | undefined {
  const finished = new Set<string>();
  const trail = new Set<string>();
  const visit = (ref: string): string | undefined => {
    if (finished.has(ref)) return undefined;
    if (trail.has(ref)) return ref;
    trail.add(ref);
    for (const next of refsInPlace(deref(root, ref))) {
      const found = visit(next);
      if (found !== undefined) return found;
    }
    finished.add(ref);
    return undefined;
  };
  return [...refs].map(visit).find((ref) => ref !== undefined);
}

function refsInPlace(schema: Schema | undefined): string[] {
  if (typeof schema !== "object") return [];
  const { $ref, allOf = [], anyOf = [], oneOf = [] } = schema;
  const inner = [...allOf, ...anyOf, ...oneOf, schema.not, schema.if].flatMap(refsInPlace);
  return $ref === undefined ? inner : [$ref, ...inner];
}
