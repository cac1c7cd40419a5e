import { isObject } from "../../engine/json/value.js";

type Form = [accepts: (value: unknown) => boolean, wanted: string];

const TYPES: readonly unknown[] = ["null", "boolean", "integer", "number", "string", "array", "object"];
const isNumber = (value: unknown): value is number => typeof value === "number";
const isNames = (value: unknown): boolean => Array.isArray(value) && value.every((name) => typeof name === "string");

const each = (keywords: string, form: Form): [string, Form][] => keywords.split(" ").map((keyword) => [keyword, form]);

const FORMS = new Map<string, Form>([
  [
    "type",
    [(it) => [it].flat().every((name) => TYPES.includes(name)), `one of ${TYPES.join(", ")}, or a list of them`],
  ],
  ["required", [isNames, 'a list of property names, beside the object\'s "properties"']],
  ["dependentRequired", [(it) => isObject(it) && Object.values(it).every(isNames), "an object with lists of names"]],
  ["multipleOf", [(it) => isNumber(it) && it > 0, "a number above 0"]],
  ["pattern", [(it) => typeof it === "string", "a string"]],
  ["uniqueItems", [(it) => typeof it === "boolean", "true or false"]],
  ...each("enum allOf anyOf oneOf prefixItems", [Array.isArray, "a list"]),
  ...each("properties patternProperties dependentSchemas dependencies", [isObject, "an object"]),
  ...each("exclusiveMinimum exclusiveMaximum", [(it) => isNumber(it) || typeof it === "boolean", "a number"]),
  ...each("minimum maximum minLength maxLength minItems maxItems", [isNumber, "a number"]),
  ...each("minContains maxContains minProperties maxProperties", [isNumber, "a number"]),
  ...each("not if then else contains propertyNames additionalProperties unevaluatedItems unevaluatedProperties", [
    (it) => !Array.isArray(it),
    "one schema, not a list",
  ]),
]);

/** What a keyword's value should have been; undefined where it is fine. */
export function wantedForm(keyword: string, value: unknown): string | undefined {
  const form = FORMS.get(keyword);
  return form && !form[0](value) ? form[1] : undefined;
}
