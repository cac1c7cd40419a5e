import type { Next, PlaceNode } from "../../engine/chain/places.js";
import type { Schema, SchemaObject } from "../linking/linked.js";
import { itemIn } from "../reading/part.js";
import { numbering } from "../reading/walks.js";

/** The node for the value to which these schemas apply. */
export type NodeFor = (schemas: (Schema | undefined)[]) => Next;

/**
 * The nodes by which the engine walks down a document: one for each set of parts that apply to one value, so that no
 * value is visited twice. `partsOf` gives the parts that matter, and `members` says where an object's members lead.
 */
export function nodesOf<Node>(
  root: SchemaObject,
  partsOf: (schemas: Schema[]) => SchemaObject[],
  members: (parts: SchemaObject[], nodeFor: NodeFor) => Node,
): (Node & Pick<PlaceNode, "prefixItems" | "items">)[] {
  const numberOf = numbering();
  const states = new Map<string, { index: number; parts: SchemaObject[] }>();
  const nodeFor: NodeFor = (schemas) => {
    const parts = partsOf(schemas.filter((it) => it !== undefined));
    if (parts.length === 0) return null;
    const key = String(parts.map(numberOf).sort());
    const state = states.get(key) ?? { index: states.size, parts };
    states.set(key, state);
    return state.index;
  };
  nodeFor([root]);
  return Array.from(states.values(), ({ parts }) => ({ ...members(parts, nodeFor), ...elements(parts, nodeFor) }));
}

function elements(parts: SchemaObject[], nodeFor: NodeFor): Pick<PlaceNode, "prefixItems" | "items"> {
  const length = Math.max(...parts.map((part) => part.prefixItems?.length ?? 0));
  const prefixItems = Array.from({ length }, (_, index) => nodeFor(parts.map((part) => itemIn(part, index))));
  const items = nodeFor(parts.map((part) => part.items));
  return { ...(prefixItems.some((next) => next !== items) && { prefixItems }), ...(items !== null && { items }) };
}
