import type { Next, PlaceNode, Places } from "../../engine/chain/places.js";
import { parsePointer } from "../../engine/json/pointer.js";
import { member } from "../../engine/json/value.js";
import { subschemas } from "../linking/keywords.js";
import type { Schema, SchemaObject } from "../linking/linked.js";
import type { Target } from "../linking/schema-files.js";
import { forksIn, unionBranches } from "../reading/forks.js";
import { alongside, inside, isPart, propertyIn } from "../reading/part.js";
import { Reading, keysIn } from "../reading/reading.js";
import { Union } from "../reading/union.js";
import { leadingTo, reach } from "../reading/walks.js";
import type { SchemaGraph } from "./graph.js";
import { nodesOf, type NodeFor } from "./nodes.js";

export interface Found {
  /** Empty where the wanted parts apply nowhere. */
  places: Places;
  /** A use that the places leave out, because the schema alone does not say which values it applies to. */
  doubt?: { keyword: string; at: Target };
}

/**
 * Where in a document the wanted parts of a schema's graph apply.
 *
 * @param orMay also where they apply to some values only, as in a branch of a union
 */
export function findPlaces(
  { root, targets }: SchemaGraph,
  isWanted: (at: Target, part: SchemaObject) => boolean,
  orMay = false,
): Found {
  const all = [...targets.keys()];
  const targetOf = (part: SchemaObject): Target => targets.get(part) as Target;
  const wanted = all.filter((part) => isWanted(targetOf(part), part));
  const sameValue = new Map(
    all.map((part) => [part, orMay ? new Reading(root, [part]).possible() : surelyWith(root, part)]),
  );
  const certain = (part: SchemaObject): SchemaObject[] => [...(sameValue.get(part) ?? []), ...inside(part)];
  const leads = leadingTo(wanted, all, certain);
  const places = nodesOf(
    root,
    (schemas) => reach(schemas.filter(isPart), (part) => sameValue.get(part) ?? []).filter((part) => leads.has(part)),
    (parts, nodeFor): PlaceNode => ({
      ...(parts.some((part) => wanted.includes(part)) && { here: true }),
      ...members(parts, nodeFor),
    }),
  );
  const children = (part: SchemaObject): SchemaObject[] => subschemas(part).map(([, it]) => it as SchemaObject);
  const mayLead = leadingTo(wanted, all, children);
  for (const part of all) {
    const sure = new Set(certain(part));
    const doubtful = children(part).find((it) => mayLead.has(it) && !sure.has(it));
    if (!doubtful) continue;
    const at = targetOf(doubtful);
    return { places, doubt: { keyword: parsePointer(at.pointer.slice(targetOf(part).pointer.length))[0] ?? "", at } };
  }
  return { places };
}

/** What applies along with a part: always, or to all values of one kind. */
function surelyWith(root: SchemaObject, part: SchemaObject): SchemaObject[] {
  const selected = (branches: Schema[]): Schema[] => {
    const { selectedByKind } = new Union(root, branches);
    return branches.filter((_, index) => selectedByKind[index]);
  };
  return [...alongside(root, part), ...forksIn(part).map(unionBranches).flatMap(selected)].filter(isPart);
}

/** Where the members of an object lead, to which these parts apply. */
export function members(parts: SchemaObject[], nodeFor: NodeFor): PlaceNode {
  const others = nodeFor(parts.map((part) => part.additionalProperties));
  const patterns = keysIn(parts, "patternProperties")
    .map((pattern): [string, Next] => [
      pattern,
      nodeFor(parts.map((it) => (member(it.patternProperties, pattern) as Schema) ?? it.additionalProperties)),
    ])
    .filter(([, next]) => next !== null || others !== null)
    .sort(([, a], [, b]) => Number(a === null) - Number(b === null));
  const isMap = others !== null || patterns.length > 0;
  const properties = keysIn(parts, "properties")
    .map((name): [string, Next] => [name, nodeFor(parts.flatMap((part) => propertyIn(part, name)))])
    .filter(([, next]) => next !== null || isMap);
  return {
    ...(properties.length > 0 && { properties }),
    ...(patterns.length > 0 && { patternProperties: patterns }),
    ...(others !== null && { additionalProperties: others }),
  };
}
