import { redirected } from "./keywords.js";
import { DEFS, deref, type Schema, type SchemaObject } from "./linked.js";

/** The linker never puts a hyphen into a name. */
const ROOT = `${DEFS}the-root`;

/** A schema that is made of parts of the linked schema `root`, as a linked schema of its own. */
export function standalone(root: SchemaObject, schema: SchemaObject): SchemaObject {
  const used = new Map<string, string>();
  const rebased = (part: Schema): Schema =>
    redirected(part, (ref) => {
      used.set(ref, ref === "#" ? ROOT : ref);
      return used.get(ref) ?? ref;
    });
  const body = rebased(schema) as SchemaObject;
  const $defs: Record<string, Schema> = {};
  for (const [ref, name] of used) $defs[name.slice(DEFS.length)] = rebased(deref(root, ref));
  return { ...body, $defs };
}
