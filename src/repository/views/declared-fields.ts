import { member } from "../../engine/json/value.js";
import type { Next } from "../../engine/chain/places.js";
import type { Outline, OutlineNode } from "../../engine/views/own-fields.js";
import type { Schema, SchemaObject } from "../../schemas/linking/linked.js";
import { nodesOf, type NodeFor } from "../../schemas/places/nodes.js";
import { mapValues } from "../../schemas/reading/part.js";
import { Reading, keysIn } from "../../schemas/reading/reading.js";

/** Which fields a linked schema declares, in any of its branches. */
export function outlineOf(root: SchemaObject): Outline {
  return nodesOf(root, (schemas) => new Reading(root, schemas).possible().filter(hasInside), members);
}

function hasInside(part: SchemaObject): boolean {
  const { properties, required, patternProperties, items, prefixItems } = part;
  return [properties, required, patternProperties, items, prefixItems, mapValues(part)].some(Boolean);
}

function members(parts: SchemaObject[], nodeFor: NodeFor): OutlineNode {
  const below = (keyword: string, key: string): Next =>
    nodeFor(parts.map((part) => member(part[keyword], key) as Schema | undefined));
  const [declared, patterns] = [keysIn(parts, "properties"), keysIn(parts, "patternProperties")];
  const values = parts.map(mapValues);
  const keepsOthers = values.some(Boolean) || declared.length + patterns.length === 0;
  const names = keepsOthers ? declared : [...new Set([...declared, ...parts.flatMap((part) => part.required ?? [])])];
  return {
    properties: names.map((name) => [name, below("properties", name)]),
    ...(patterns.length > 0 && { patternProperties: patterns.map((it) => [it, below("patternProperties", it)]) }),
    ...(keepsOthers && { additionalProperties: nodeFor(values) }),
  };
}
