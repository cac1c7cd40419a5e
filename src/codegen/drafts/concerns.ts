import type { Kind } from "../../schemas/reading/json-types.js";
import type { Concern, Rule } from "../../schemas/step-plan/place.js";
import { literal } from "./source-text.js";
import type { Toolbox } from "./toolbox.js";

/**
 * An expression that is true of the values that a decision concerns, or undefined where there is none. It may miss a
 * value, which the validator then fails. It is never true of one that the decision does not concern.
 */
export function testFor(concern: Concern, value: string, tools: Toolbox): string | undefined {
  switch (concern.test) {
    case "has":
    case "lacks":
      return (concern.test === "has" ? "" : "!") + tools.call("has", value, literal(concern.name));
    case "has-others":
      if (concern.names.length + concern.patterns.length === 0) return `Object.keys(${value}).length > 0`;
      return `Object.keys(${value}).some((key) => ${isOtherKey("key", concern, tools)})`;
    case "is":
      return concern.kinds.map((kind) => isOfKind(kind, value, tools)).join(" || ");
    case "is-among":
      return concern.values.some(isScalar) ? isAmong(value, concern.values.filter(isScalar), tools) : undefined;
    case "breaks": {
      const lists = concern.rules.map((list) => list.flatMap((rule) => breach(rule, value, tools) ?? []));
      if (lists.some((list) => list.length === 0)) return undefined;
      const kind = concern.kind === "number" ? `typeof ${value} === "number"` : isOfKind(concern.kind, value, tools);
      return [kind, ...lists.map((list) => (list.length > 1 ? `(${list.join(" || ")})` : list.join()))].join(" && ");
    }
  }
}

export function isOtherKey(key: string, known: { names: string[]; patterns: string[] }, tools: Toolbox): string {
  const tests = known.patterns.map((pattern) => tools.call("matches", key, literal(pattern)));
  if (known.names.length > 0) tests.unshift(isAmong(key, known.names, tools));
  return tests.map((test) => `!${test}`).join(" && ");
}

export function isAmong(value: string, values: readonly unknown[], tools: Toolbox): string {
  return tools.call("isOneOf", value, literal(values));
}

const isScalar = (value: unknown): boolean => typeof value !== "object" || value === null;

function isOfKind(kind: Kind, value: string, tools: Toolbox): string {
  if (kind === "object") return tools.call("isObject", value);
  if (kind === "array") return `Array.isArray(${value})`;
  if (kind === "number") return `typeof ${value} === "number" || typeof ${value} === "bigint"`;
  return kind === "null" ? `${value} === null` : `typeof ${value} === "${kind}"`;
}

function breach([keyword, limit]: Rule, value: string, tools: Toolbox): string | undefined {
  const [characters, keys, text] = [`Array.from(${value}).length`, `Object.keys(${value}).length`, literal(limit)];
  const has = (name: string): string => tools.call("has", value, literal(name));
  const tests: Record<string, () => string | undefined> = {
    type: () => `!Number.isInteger(${value})`,
    enum: () => (Array.isArray(limit) && limit.every(isScalar) ? `!${isAmong(value, limit, tools)}` : undefined),
    minLength: () => `${characters} < ${text}`,
    maxLength: () => `${characters} > ${text}`,
    pattern: () => `!${tools.call("matches", value, text)}`,
    minimum: () => `${value} < ${text}`,
    maximum: () => `${value} > ${text}`,
    exclusiveMinimum: () => `${value} <= ${text}`,
    exclusiveMaximum: () => `${value} >= ${text}`,
    multipleOf: () => (Number.isInteger(limit) ? `${value} % ${text} !== 0` : undefined),
    minItems: () => `${value}.length < ${text}`,
    maxItems: () => `${value}.length > ${text}`,
    uniqueItems: () => (limit ? `new Set(${value}).size < ${value}.length` : undefined),
    minProperties: () => `${keys} < ${text}`,
    maxProperties: () => `${keys} > ${text}`,
    dependentRequired: () => {
      const needs = Object.entries(limit as Record<string, string[]>);
      const pairs = needs.flatMap(([name, others]) => others.map((other) => `(${has(name)} && !${has(other)})`));
      return pairs.length > 0 ? `(${pairs.join(" || ")})` : undefined;
    },
  };
  return tests[keyword]?.();
}
