import type { Next, PlaceNode, Places, When } from "../../engine/chain/places.js";
import { parsePointer } from "../../engine/json/pointer.js";
import { member } from "../../engine/json/value.js";
import { subschemas } from "../linking/keywords.js";
import type { Schema, SchemaObject } from "../linking/linked.js";
import type { Target } from "../linking/schema-files.js";
import { forksIn, unionBranches } from "../reading/forks.js";
import { alongside, inside, isPart, propertyIn, sameValue } from "../reading/part.js";
import { keysIn, type Reading } from "../reading/reading.js";
import { Union } from "../reading/union.js";
import { leadingTo, reach } from "../reading/walks.js";
import { leadAlike } from "./alike.js";
import type { BranchTests } from "./branch-tests.js";
import { addressOf, type SchemaGraph } from "./graph.js";
import { nodesOf, type NodeFor } from "./nodes.js";

/** Why the values of a branch cannot be told: by the schema, or because a patch has written that branch. */
type Reason = "unclear" | "rewritten";

/** A use that the places leave out, because the schema does not say which values it applies to. */
export interface Doubt {
  keyword: string;
  at: Target;
  /** Present for a branch. */
  reason?: Reason;
}

export interface Found {
  /** Empty where the wanted parts apply nowhere. */
  places: Places;
  doubt?: Doubt;
}

/**
 * Says when a branch applies.
 *
 * @param siblings all the branches of its fork
 * @param isAlike whether one of those has the wanted parts at the same places
 */
export type Tell = (branch: Target, siblings: Target[], isAlike: (sibling: Target) => boolean) => When | Reason;

/** Tells branches by tests on the values themselves. Most schemas need none, so `make` is called only for the first. */
export function tellBy(make: () => BranchTests): Tell {
  let tests: BranchTests | undefined;
  return (branch, siblings, isAlike) =>
    (tests ??= make()).of(addressOf(branch), (rival) =>
      siblings.some((it) => addressOf(it) === rival && isAlike(it)),
    ) ?? "unclear";
}

/**
 * Where in a document the wanted parts of a schema's graph apply.
 *
 * @param tell how to go into branches that a value's kind alone does not select; `"always"` also gives the places where
 *   the parts apply to some values only
 */
export function findPlaces(
  { root, targets }: SchemaGraph,
  isWanted: (at: Target, part: SchemaObject) => boolean,
  tell?: Tell | "always",
): Found {
  const all = [...targets.keys()];
  const targetOf = (part: Schema): Target => targets.get(part as SchemaObject) as Target;
  const wanted = new Set(all.filter((part) => isWanted(targetOf(part), part)));
  const children = (part: SchemaObject): SchemaObject[] =>
    subschemas(part)
      .map(([, it]) => it as Schema)
      .filter(isPart);
  const mayLead = leadingTo([...wanted], all, children);
  const surely = new Map(
    [...mayLead].map((part) => [
      part,
      tell === "always" ? sameValue(root, part).filter(isPart) : surelyWith(root, part, tell !== undefined),
    ]),
  );
  const certain = (part: SchemaObject): SchemaObject[] => [...(surely.get(part) ?? []), ...inside(part)];
  const uncertain = (part: SchemaObject): SchemaObject[] => {
    const sure = new Set(certain(part));
    return children(part).filter((it) => mayLead.has(it) && !sure.has(it));
  };
  const partsIn = (leads: Set<SchemaObject>) => (schemas: Schema[]) =>
    reach(schemas.filter(isPart), (part) => surely.get(part) ?? []).filter((part) => leads.has(part));
  const ways = { wanted, leads: mayLead, branchesOf: uncertain, partsOf: partsIn(mayLead) };
  const told = new Map<SchemaObject, When>();
  let doubt: Doubt | undefined;
  const isTold = (holder: SchemaObject, inner: SchemaObject): boolean => {
    const siblings = forksIn(holder).find((fork) => fork.branches.includes(inner))?.branches;
    const isAlike = (other: Target): boolean =>
      leadAlike(ways, [inner], siblings?.filter((it) => targetOf(it) === other) ?? []);
    const at = targetOf(inner);
    const when = siblings && typeof tell === "function" ? tell(at, siblings.map(targetOf), isAlike) : undefined;
    if (when === undefined || typeof when === "string")
      doubt ??= { keyword: parsePointer(at.pointer.slice(targetOf(holder).pointer.length))[0] ?? "", at, reason: when };
    else if (when !== false) told.set(inner, when);
    return told.has(inner);
  };
  reach([root], (part) => [
    ...certain(part).filter((it) => mayLead.has(it)),
    ...uncertain(part).filter((it) => isTold(part, it)),
  ]);
  const branchesOf = (part: SchemaObject): SchemaObject[] =>
    told.size > 0 ? children(part).filter((it) => told.has(it)) : [];
  const leads = leadingTo([...wanted], all, (part) => [...certain(part), ...branchesOf(part)]);
  const places = nodesOf(root, partsIn(leads), (parts, nodeFor): PlaceNode => {
    const branches = parts.flatMap(branchesOf).filter((it) => leads.has(it));
    return {
      ...(parts.some((part) => wanted.has(part)) && { here: true }),
      ...members(parts, nodeFor),
      ...(branches.length > 0 && { branches: branches.map((it) => [told.get(it) as When, nodeFor([it]) as number]) }),
    };
  });
  return { places, ...(doubt && { doubt }) };
}

/**
 * What applies along with a part: always, or to all values of one kind.
 *
 * @param testsLists leaves lists of values to a test where there are several: a rename in one may give the kind of another
 */
function surelyWith(root: SchemaObject, part: SchemaObject, testsLists: boolean): SchemaObject[] {
  const selected = (branches: Schema[]): Schema[] => {
    const union = new Union(root, branches);
    const { selectedByKind } = union;
    const lists = union.branches.filter(({ listed }) => testsLists && listed?.some((it) => it !== null));
    return branches.filter(
      (_, at) => selectedByKind[at] && !(lists.length > 1 && lists.includes(union.branches[at] as Reading)),
    );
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
