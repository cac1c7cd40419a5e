import type { Schema, SchemaObject } from "../../linking/linked.js";
import { alongside } from "../../reading/part.js";
import type { Formula, Logic } from "./formula.js";
import type { Translator } from "./translate.js";

/** A schema that describes the same value as the one around it, where the value satisfies `when`. */
export interface Part {
  schema: SchemaObject;
  when: Formula;
}

/** The properties that a part speaks for. */
export interface Cover {
  when: Formula;
  listed: string[];
  patterns: string[];
  all: boolean;
}

const MAX_PATTERNED_BRANCHES = 8;

/** A schema, and all that applies in its place through references, combinations, conditions and dependencies. */
export function partsInPlace(translator: Translator, start: Schema): Part[] {
  const { logic, root } = translator;
  const parts: Part[] = [];
  const visit = (schema: Schema | undefined, conditions: Formula[]): void => {
    if (typeof schema !== "object") return;
    const when = logic.and(conditions);
    if (parts.some((part) => part.schema === schema && part.when === when)) return;
    parts.push({ schema, when });
    for (const inner of alongside(root, schema)) visit(inner, [when]);
    for (const branch of [...(schema.anyOf ?? []), ...(schema.oneOf ?? [])])
      visit(branch, [when, translator.formula(branch)]);
    for (const [key, inner] of Object.entries(schema.dependentSchemas ?? {})) visit(inner, [when, logic.has(key)]);
    if (schema.if === undefined) return;
    const test = translator.formula(schema.if);
    for (const inner of [schema.if, schema.then]) visit(inner, [when, test]);
    visit(schema.else, [when, logic.not(test)]);
  };
  visit(start, []);
  return parts;
}

/** Each property that no cover in force speaks for satisfies `rest`. Undefined where the cases are too many. */
export function uncovered(logic: Logic, covers: Cover[], rest: Formula): Formula | undefined {
  const listed = [...new Set(covers.flatMap((cover) => cover.listed))];
  const speaksFor = (cover: Cover, key: string): boolean =>
    cover.listed.includes(key) || cover.patterns.some((pattern) => new RegExp(pattern, "u").test(key));
  const named = listed.map((key) =>
    logic.or([logic.member(key, rest), ...covers.filter((it) => speaksFor(it, key)).map((it) => it.when)]),
  );
  const patterned = covers.filter((cover) => cover.patterns.length > 0 && cover.when !== logic.true);
  if (patterned.length > MAX_PATTERNED_BRANCHES) return undefined;
  const unnamed = ([cover, ...more]: Cover[], patterns: string[]): Formula =>
    cover
      ? logic.or([logic.and([cover.when, unnamed(more, [...patterns, ...cover.patterns])]), unnamed(more, patterns)])
      : logic.every(logic.not(logic.names(listed, patterns)), rest);
  const always = covers.flatMap((cover) => (cover.when === logic.true ? cover.patterns : []));
  const excuses = covers.filter((cover) => cover.all).map((cover) => cover.when);
  return logic.or([...excuses, logic.and([...named, unnamed(patterned, always)])]);
}

export function unevaluatedProperties(translator: Translator, owner: SchemaObject): Formula {
  const covers = partsInPlace(translator, owner).map(({ schema, when }) => ({
    when,
    listed: Object.keys(schema.properties ?? {}),
    patterns: Object.keys(schema.patternProperties ?? {}),
    all: "additionalProperties" in schema || (schema !== owner && "unevaluatedProperties" in schema),
  }));
  return (
    uncovered(translator.logic, covers, translator.formula(owner.unevaluatedProperties)) ??
    translator.opaque("object", owner, '"unevaluatedProperties" depends on too many branches with patterns')
  );
}

export function unevaluatedItems(translator: Translator, owner: SchemaObject): Formula {
  const { logic } = translator;
  const parts = partsInPlace(translator, owner);
  if ("items" in owner) return logic.true;
  if (parts.some(({ schema }) => "contains" in schema))
    return translator.opaque("array", owner, 'validators disagree on "unevaluatedItems" beside "contains"');
  const rest = translator.formula(owner.unevaluatedItems);
  return logic.or(
    parts.map(({ schema, when }) => {
      const all = "items" in schema || (schema !== owner && "unevaluatedItems" in schema);
      return all ? when : logic.and([when, logic.items(schema.prefixItems?.length ?? 0, rest)]);
    }),
  );
}
