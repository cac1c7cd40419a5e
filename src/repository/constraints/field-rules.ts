import { conjuncts, deref, listedValues, type Schema, type SchemaObject } from "../../schemas/linking/linked.js";
import type { FieldRule, Guard, Reference } from "../../engine/constraints/layout.js";

type Resolve = (name: string) => Reference | undefined;

/** The parts of a linked schema that lead to a marked field; undefined where there is none. */
export function fieldRules(root: SchemaObject, resolve: Resolve): FieldRule[] | undefined {
  const wanted = leadingToMarks(root, resolve);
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

const always = (schema: SchemaObject, root: SchemaObject): Schema[] => [
  ...(schema.$ref === undefined ? [] : [deref(root, schema.$ref)]),
  ...(schema.allOf ?? []),
];

const branches = ({ oneOf = [], anyOf = [] }: SchemaObject): Schema[] => [...oneOf, ...anyOf];

/** The schemas that marks are looked for in. Under a condition, it is not known whether they would hold. */
export function followed(schema: SchemaObject, root: SchemaObject): SchemaObject[] {
  return [
    ...always(schema, root),
    ...branches(schema),
    ...Object.values(schema.properties ?? {}),
    ...Object.values(schema.patternProperties ?? {}),
    ...(schema.prefixItems ?? []),
    schema.additionalProperties,
    schema.items,
  ].filter((inner) => typeof inner === "object");
}

function leadingToMarks(root: SchemaObject, resolve: Resolve): Set<SchemaObject> {
  const parents = new Map<SchemaObject, SchemaObject[]>([[root, []]]);
  for (const schema of parents.keys()) {
    for (const inner of followed(schema, root)) parents.set(inner, [...(parents.get(inner) ?? []), schema]);
  }
  const wanted = new Set([...parents.keys()].filter((it) => Object.keys(marksOf(it, root, resolve)).length > 0));
  for (const schema of wanted) for (const parent of parents.get(schema) ?? []) wanted.add(parent);
  return wanted;
}

function linksOf(schema: SchemaObject, root: SchemaObject, positions: Map<Schema | undefined, number>): FieldRule {
  const each = <T>(schemas: (Schema | undefined)[], link: (rule: number, index: number) => T): T[] =>
    schemas.flatMap((inner, index) => (positions.has(inner) ? [link(positions.get(inner) ?? 0, index)] : []));
  const { properties = {}, patternProperties = {}, prefixItems = [] } = schema;
  const [names, patterns] = [Object.keys(properties), Object.keys(patternProperties)];
  const links = {
    also: [
      ...each(always(schema, root), (rule) => [rule]),
      ...each(branches(schema), (rule, index) => [rule, guardOf(root, branches(schema)[index])]),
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

function guardOf(root: SchemaObject, branch: Schema | undefined): Guard {
  const parts = conjuncts(root, branch);
  const types = parts.find((part) => part.type !== undefined)?.type;
  return {
    ...(types && { types: [types].flat().map((type) => (type === "integer" ? "number" : type)) }),
    required: parts.flatMap((part) => part.required ?? []),
    tags: parts
      .flatMap((part) => Object.entries(part.properties ?? {}))
      .flatMap(([key, property]): Guard["tags"] => {
        const values = conjuncts(root, property).map(listedValues).find(Array.isArray);
        return values?.every((value) => typeof value !== "object") ? [[key, values]] : [];
      }),
  };
}
