import type { Schema, SchemaObject } from "../../schemas/linking/linked.js";
import { forksIn, unionBranches } from "../../schemas/reading/forks.js";
import { kindsOf } from "../../schemas/reading/json-types.js";
import { alongside, inside, isPart } from "../../schemas/reading/part.js";
import { Reading } from "../../schemas/reading/reading.js";
import { leadingTo, reach } from "../../schemas/reading/walks.js";
import type { FieldRule, Guard, Reference } from "../../engine/constraints/layout.js";

type Resolve = (name: string) => Reference | undefined;

/** The parts of a linked schema that lead to a marked field; undefined where there is none. */
export function fieldRules(root: SchemaObject, resolve: Resolve): FieldRule[] | undefined {
  const all = reachable(root, [root]);
  const marked = all.filter((it) => Object.keys(marksOf(it, root, resolve)).length > 0);
  const wanted = leadingTo(marked, all, (schema) => followed(schema, root));
  if (!wanted.has(root)) return undefined;
  const order = [root, ...[...wanted].filter((schema) => schema !== root)];
  const positions = new Map<Schema | undefined, number>(order.map((schema, index) => [schema, index]));
  return order.map((schema) => ({ ...marksOf(schema, root, resolve), ...linksOf(schema, root, positions) }));
}

function marksOf(schema: SchemaObject, root: SchemaObject, resolve: Resolve): FieldRule {
  const references = typeof schema.references === "string" ? resolve(schema.references) : undefined;
  return {
    ...((schema.readOnly === true || (schema.generated === true && schema !== root)) && { readOnly: true }),
    ...(schema.validKey === true && { validKey: true }),
    ...(references && { references }),
  };
}

const branches = (schema: SchemaObject): Schema[] => forksIn(schema).flatMap(unionBranches);

/** The schemas that marks are looked for in. Under a condition, it is not known whether they would hold. */
function followed(schema: SchemaObject, root: SchemaObject): SchemaObject[] {
  return [...alongside(root, schema), ...branches(schema), ...inside(schema)].filter(isPart);
}

export function reachable(root: SchemaObject, starts: readonly SchemaObject[]): SchemaObject[] {
  return reach(starts, (schema) => followed(schema, root));
}

function linksOf(schema: SchemaObject, root: SchemaObject, positions: Map<Schema | undefined, number>): FieldRule {
  const each = <T>(schemas: (Schema | undefined)[], link: (rule: number, index: number) => T): T[] =>
    schemas.flatMap((inner, index) => (positions.has(inner) ? [link(positions.get(inner) ?? 0, index)] : []));
  const { properties = {}, patternProperties = {}, prefixItems = [] } = schema;
  const [names, patterns] = [Object.keys(properties), Object.keys(patternProperties)];
  const links = {
    also: [
      ...each(alongside(root, schema), (rule) => [rule]),
      ...each(branches(schema), (rule, index) => [rule, guardOf(new Reading(root, [branches(schema)[index] ?? true]))]),
    ],
    properties: each(Object.values(properties), (rule, index) => [names[index], rule]),
    patterns: each(Object.values(patternProperties), (rule, index) => [patterns[index], rule]),
    others: each([schema.additionalProperties], (rule) => [rule, names, patterns])[0] ?? [],
    items: [
      ...each(prefixItems, (rule, index) => [rule, index, index + 1]),
      ...each([schema.items], (rule) => [rule, prefixItems.length]),
    ],
  };
  return Object.fromEntries(Object.entries(links).filter(([, list]) => list.length > 0));
}

function guardOf({ types, required, tags }: Reading): Guard {
  const scalars = [...tags].filter(([, values]) => values.every((value) => typeof value !== "object"));
  return { ...(types && { types: kindsOf(types) }), required, tags: scalars };
}
