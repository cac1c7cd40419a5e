import { equal } from "../../engine/json/value.js";
import { listed, shown } from "../diff/changes/describe.js";
import { inclusion } from "../diff/inclusion.js";
import type { SchemaObject } from "../linking/linked.js";
import { compileValidator } from "../linking/validator.js";
import { kindOf, type Kind } from "../reading/json-types.js";
import type { Reading } from "../reading/reading.js";
import type { Decision, Place, Rule } from "./place.js";
import { assertionsOf, distinct } from "./slot.js";
import { lookAlike, respelling } from "./words.js";

const KEYWORDS: Partial<Record<Kind, string[]>> = {
  string: ["minLength", "maxLength", "pattern", "format"],
  number: ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf", "format"],
  array: ["minItems", "maxItems", "uniqueItems"],
  object: ["minProperties", "maxProperties", "dependentRequired"],
};

const IN_WORDS: Record<Kind, string> = {
  string: "a string",
  number: "a number",
  boolean: "a boolean",
  null: "null",
  object: "an object",
  array: "an array",
};

/** Finds the values that the old version allows at a place and the new one does not, without looking into them. */
export function settleRules(place: Place): void {
  const { old, now, uses, decisions } = place;
  const [link] = uses;
  if (link?.to === "case" && now.readings.length === 0) {
    const problem = "is no longer allowed";
    return void decisions.push({ problem, concerns: { test: "is", kinds: ["object"] } });
  }
  // A document's marker makes it an object, whether or not the schema says so.
  const kinds = link || !now.kinds.includes("object") ? old.kinds : old.kinds.filter((it) => it === "object");
  const lost = kinds.filter((kind) => !now.kinds.includes(kind));
  if (lost.length > 0) {
    const wanted = now.kinds.map((it) => IN_WORDS[it]).join(" or ") || "absent";
    const was =
      kinds.length === Object.keys(IN_WORDS).length ? "anything" : lost.map((it) => IN_WORDS[it]).join(" or ");
    const problem = `must now be ${wanted}, and may be ${was}`;
    decisions.push({ problem, concerns: { test: "is", kinds: lost } });
  }
  settleValues(place);
  const isSplit = place.links.some(({ to }) => to === "case");
  for (const kind of kinds.filter((it) => !lost.includes(it) && !(isSplit && it === "object"))) {
    const unlisted = old.of(kind).filter((it) => !it.values);
    decisions.push(...tightened(kind, unlisted, now.of(kind)));
    if (kind === "object") decisions.push(...closing(place));
  }
}

function settleValues({ old, now, renames, decisions }: Place): void {
  const doubtful = old.values.filter((value) => now.kinds.includes(kindOf(value)));
  if (doubtful.length === 0) return;
  const accepts = compileValidator({ anyOf: now.alternatives.map(assertionsOf) });
  const refused = doubtful.filter((value) => {
    if (accepts(value)) return false;
    const to = respelling(value, old.values, now.values);
    if (to !== undefined) renames.push({ from: value, to });
    return to === undefined;
  });
  if (refused.length === 0) return;
  const come = now.values.filter(
    (it) => ![...old.values, ...renames.map(({ to }) => to)].some((was) => equal(it, was)),
  );
  const isLikely = (it: unknown): boolean => refused.some((value) => lookAlike(shown(value), shown(it)));
  const hint = come.length > 0 ? `, and newly allows ${listed(distinct([...come.filter(isLikely), ...come]))}` : "";
  const problem = `no longer allows ${listed(refused)}${hint}`;
  decisions.push({ problem, concerns: { test: "is-among", values: refused } });
}

function tightened(kind: Kind, old: Reading[], now: Reading[]): Decision[] {
  const choices = distinct(now.map((it) => rulesOf(kind, it)));
  const isUnproved = (lists: Rule[][]): boolean => old.some((it) => !implies(kind, it, lists));
  const [only] = choices;
  const broken = only && choices.length === 1 ? only.map((rule) => [[rule]]) : [choices];
  return broken.filter(isUnproved).map((rules) => ({
    problem: `must now ${rules.map((list) => list.map(ruleInWords).join(" and ")).join(", or ")}`,
    concerns: { test: "breaks", kind, rules },
  }));
}

function rulesOf(kind: Kind, value: Reading): Rule[] {
  const { values, types } = value;
  if (values) return [["enum", values.filter((it) => kindOf(it) === kind)]];
  const rules = (KEYWORDS[kind] ?? []).flatMap((keyword) => value.all(keyword).map((it): Rule => [keyword, it]));
  const isWhole = kind === "number" && types?.includes("number") === false;
  return distinct(isWhole ? [["type", "integer"], ...rules] : rules);
}

function ruleInWords([keyword, value]: Rule): string {
  if (keyword === "enum") return `be one of ${listed(value as unknown[])}`;
  return keyword === "type" ? "be an integer" : `meet ${keyword} ${shown(value)}`;
}

/** Whether each value of a kind that `old` allows is proved to meet all the rules of one list. */
function implies(kind: Kind, old: Reading, lists: Rule[][]): boolean {
  const own = rulesOf(kind, old);
  if (lists.some((list) => list.every((rule) => own.some((it) => equal(it, rule))))) return true;
  const schemaOf = (rules: Rule[]): SchemaObject => ({
    allOf: [{ type: kind }, ...rules.map(([keyword, value]) => ({ [keyword]: value }))],
  });
  const reader = { name: "The new schema", schema: { anyOf: lists.map(schemaOf) } };
  return inclusion({ name: "The old schema", schema: schemaOf(own) }, reader).verdict === "compatible";
}

function closing({ old, now, markers }: Place): Decision[] {
  const losesPattern = old.patterns.some((pattern) => !now.patterns.includes(pattern));
  if (!now.isClosed || (old.isClosed && !losesPattern)) return [];
  const names = [...new Set([...now.names, ...markers.flatMap((keys) => keys.slice(0, 1)), ...old.names])];
  const problem = "no longer allows other properties than those that it declares";
  return [{ problem, concerns: { test: "has-others", names, patterns: now.patterns } }];
}
