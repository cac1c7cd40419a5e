import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Documents } from "../../../src/schemas/generated-documents/documents.js";
import { compileValidator } from "../../../src/schemas/linking/validator.js";

const edges = (schema: any): any[] => [...new Documents(schema).edges()];
const object = (properties: any, extra = {}) => ({ type: "object", properties, ...extra });
const all = (properties: any, extra = {}) => object(properties, { required: Object.keys(properties), ...extra });

const expression = {
  oneOf: [all({ left: { $ref: "#" }, right: { $ref: "#" } }), { type: "number" }],
};

const SCHEMAS: Record<string, any> = {
  "open bounds": { type: "number", exclusiveMinimum: 0, exclusiveMaximum: 0.0001 },
  cents: { type: "number", multipleOf: 0.01, minimum: 0.005, maximum: 99.999 },
  "two divisors": { type: "integer", minimum: 20, allOf: [{ multipleOf: 6 }, { multipleOf: 35 }] },
  "a pattern with a length": { type: "string", pattern: "^[A-Z]{2}-\\d+$", minLength: 9, maxLength: 12 },
  formats: all(Object.fromEntries(["date-time", "uri", "email", "uuid"].map((format) => [format, { format }]))),
  "a closed tuple": { type: "array", prefixItems: [{ type: "string" }, { enum: [1, 2] }], items: false, minItems: 2 },
  "distinct items": { type: "array", items: { enum: ["a", "b", "c"] }, uniqueItems: true, minItems: 3 },
  contains: { type: "array", items: { type: "integer" }, contains: { const: 77 }, minContains: 2, maxContains: 2 },
  "a map": {
    type: "object",
    propertyNames: { pattern: "^x\\d+$" },
    additionalProperties: { type: "null" },
    minProperties: 4,
  },
  "few properties": object({ a: {}, b: {}, c: {} }, { minProperties: 1, maxProperties: 2 }),
  "more properties than are declared": object({ a: {} }, { minProperties: 3 }),
  dependencies: object(
    { a: {}, b: {} },
    { dependentRequired: { a: ["b"] }, dependentSchemas: { b: all({ c: { const: 1 } }) } },
  ),
  "exactly one of two": object({ a: {}, b: {} }, { oneOf: [{ required: ["a"] }, { required: ["b"] }] }),
  "overlapping branches": { oneOf: [{ type: "integer" }, { type: "number", minimum: 2 }] },
  condition: all(
    { k: { enum: ["a", "b"] } },
    { if: object({ k: { const: "a" } }), then: all({ x: { const: 1 } }), else: all({ y: {} }) },
  ),
  negation: { type: "string", not: { enum: ["", "a"] } },
  "an enum that the type narrows": { type: "string", minLength: 2, enum: [1, "a", "abc", null] },
  "a listed object": { enum: [{ a: 1 }, { a: "x" }], properties: { a: { type: "string" } } },
  recursion: expression,
  "a nullable recursion": { ...all({ next: { $ref: "#" } }), type: ["object", "null"] },
  unevaluated: { allOf: [object({ a: { type: "string" } })], unevaluatedProperties: false },
  "an impossible optional": object({ a: { type: "string", minLength: 2, maxLength: 1 }, b: false }),
  "awkward names": all(JSON.parse('{"__proto__":{"type":"integer"},"constructor":{"type":"string"}}')),
};

test.each(Object.entries(SCHEMAS))("every document is valid: %s", (_, schema) => {
  const documents = new Documents(schema);
  const isValid = compileValidator(schema);
  const walked = [...documents.edges()];
  expect(walked.length).toBeGreaterThan(0);
  const random = fc.sample(documents, { seed: 3, numRuns: 30 });
  expect([...walked, ...random].filter((it) => !isValid(it))).toEqual([]);
});

describe("the edge cases have", () => {
  test("optionals absent and present, empty values, nulls and non-ASCII", () => {
    const found = edges(object({ s: { type: ["string", "null"] }, l: { type: "array", items: { type: "boolean" } } }));
    for (const it of [{}, { s: "" }, { s: null }, { s: "😀" }, { l: [] }, { l: [true] }])
      expect(found).toContainEqual(it);
  });

  test("every value of a long enum, deep in a branch", () => {
    const values = Array.from({ length: 300 }, (_, i) => `v${i}`);
    const found = edges(
      object({ l: { type: "array", items: { anyOf: [{ type: "null" }, object({ e: { enum: values } })] } } }),
    );
    expect(found.map((it) => it.l?.[0]?.e)).toEqual(expect.arrayContaining(values));
  });

  test("values at their bounds", () => {
    expect(edges({ type: "integer", exclusiveMinimum: 17, maximum: 4321 })).toEqual(expect.arrayContaining([18, 4321]));
    expect(edges({ type: "string", maxLength: 40 })).toContain("😀".repeat(40));
    expect(edges({ type: "array", maxItems: 9 }).map((it) => it.length)).toContain(9);
  });

  test("a shared definition in each place that uses it", () => {
    const address = { $ref: "#/$defs/address" };
    const found = edges({
      ...object({ home: address, work: address }),
      $defs: { address: object({ zip: { const: 1 } }) },
    });
    expect(found).toEqual(expect.arrayContaining([{ home: { zip: 1 } }, { work: { zip: 1 } }]));
  });

  test("no undeclared property where an object is merely open", () => {
    expect(edges(object({ a: { const: 1 } }))).toEqual([{}, { a: 1 }]);
  });
});

test("an optional place without a value is named", () => {
  const documents = new Documents(SCHEMAS["an impossible optional"]);
  expect([...documents.edges()]).toEqual([{}]);
  expect(documents.unreached).toEqual(["/a"]);
});

test("a seed decides the random documents", () => {
  const sample = (seed: number) => fc.sample(new Documents(expression), { seed, numRuns: 10 });
  expect(sample(1)).toEqual(sample(1));
  expect(sample(1)).not.toEqual(sample(2));
});

test("a counterexample shrinks to the smallest valid one", () => {
  const schema = object({
    a: {},
    l: { type: "array", items: all({ n: { type: "integer" }, s: { type: "string", minLength: 1 } }) },
  });
  const property = fc.property(new Documents(schema), (it: any) => !it.l?.some(({ n }: any) => n >= 37));
  expect(fc.check(property, { seed: 1 }).counterexample).toEqual([{ l: [{ n: 37, s: "a" }] }]);
});

test.each([
  [all({ a: all({ b: { type: "integer", minimum: 2, maximum: 1 } }) }), /no integer for \/a\/b/],
  [all({ self: { $ref: "#" } }), /no valid value/],
])("a schema without documents is named", (schema, message) => {
  expect(edges(schema)).toEqual([]);
  expect(() => fc.sample(new Documents(schema as any), 1)).toThrow(message);
});
