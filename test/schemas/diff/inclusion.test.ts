import { describe, expect, test } from "vitest";
import { inclusion, type InclusionOptions } from "../../../src/schemas/diff/inclusion.js";
import { compileValidator } from "../../../src/schemas/linking/validator.js";

function verdict(writer: any, reader: any, options?: InclusionOptions) {
  const result = inclusion({ schema: writer, name: "writer" }, { schema: reader, name: "reader" }, options);
  if (result.verdict === "breaking") {
    expect(compileValidator(writer)(result.witness)).toBe(true);
    expect(compileValidator(reader)(result.witness)).toBe(false);
  }
  return result.verdict;
}

const string = { type: "string" };
const integer = { type: "integer" };
const object = (properties: object, more = {}) => ({ type: "object", properties, ...more });
const closed = (properties: object, more = {}) => object(properties, { additionalProperties: false, ...more });
const tagged = (kind: string, properties = {}) =>
  object({ kind: { const: kind }, ...properties }, { required: ["kind"] });
const tree = (leaf: object) => object({ leaf, children: { type: "array", items: { $ref: "#" } } });
const range = (length: number) => Array.from({ length }, (_, index) => index);

test.each<[string, object, object]>([
  ["a type", integer, { type: "number" }],
  ["a type to an empty list", integer, { type: [] }],
  ["an enum", { enum: ["a", [1]] }, { enum: ["a", [1], { b: null }] }],
  ["an exclusive bound", { type: "number", exclusiveMinimum: 0 }, { type: "number", minimum: 0 }],
  ["a narrow gap", { type: "number", maximum: 0.1 }, { type: "number", maximum: 0.1000001 }],
  ["a 64-bit bound", { ...integer, maximum: 2 ** 63 }, integer],
  ["a multiple", { type: "number", multipleOf: 0.1 }, { type: "number", multipleOf: 0.01 }],
  ["a length", { ...string, maxLength: 65535 }, { ...string, maxLength: 65536 }],
  ["a pattern", { ...string, pattern: "^\\d{13}$" }, { ...string, pattern: "^[0-9X]{10,13}$" }],
  ["a pattern within a length", { ...string, pattern: "^a{2,4}$" }, { ...string, maxLength: 4 }],
  ["a format", { ...string, format: "uuid" }, { ...string, maxLength: 45 }],
  ["required", object({}, { required: ["a"] }), object({})],
  ["a closed object", closed({ a: string }), closed({ a: string, b: string })],
  ["an open object", object({ a: string, b: string }), object({ a: string })],
  ["pattern properties", closed({ x_a: string }), closed({}, { patternProperties: { "^x_": string } })],
  ["names", closed({ ab: true }), { type: "object", propertyNames: { maxLength: 2 }, maxProperties: 1 }],
  ["dependencies", { dependentRequired: { a: ["b", "c"] } }, { dependentSchemas: { a: { required: ["b"] } } }],
  ["a tuple", { prefixItems: [string], items: false }, { prefixItems: [string, integer], items: false }],
  ["unique items", { uniqueItems: true, items: { enum: [1, 2] } }, { maxItems: 2 }],
  ["contains", { contains: integer, minContains: 2 }, { contains: { type: "number" } }],
  ["recursion", tree(integer), tree({ type: "number" })],
  ["a union", { oneOf: [tagged("a"), tagged("b")] }, { oneOf: [tagged("c"), tagged("b"), tagged("a")] }],
  ["an overlap", { oneOf: [integer, { minimum: 0 }] }, { anyOf: [integer, { minimum: 0 }] }],
  ["not", { not: { type: "number" } }, { not: integer }],
  ["a condition", { required: ["b"] }, { if: tagged("a"), then: { required: ["b"] } }],
  [
    "unevaluated",
    closed({ a: string }),
    { allOf: [object({ a: string }), object({ b: string })], unevaluatedProperties: false },
  ],
  [
    "many branches",
    { oneOf: range(60).map((it) => tagged(`k${it}`)) },
    { oneOf: range(61).map((it) => tagged(`k${it}`, { z: {} })) },
  ],
  [
    "many independent choices",
    ...([integer, { type: "number" }].map((it) =>
      object(
        { n: { anyOf: [it, string] } },
        { allOf: range(30).map((i) => ({ anyOf: [{ required: [`a${i}`] }, { required: [`b${i}`] }] })) },
      ),
    ) as [object, object]),
  ],
])("widening %s is compatible one way and breaking the other", (_, narrow, wide) => {
  expect([verdict(narrow, wide), verdict(wide, narrow)]).toEqual(["compatible", "breaking"]);
});

test.each<[string, object, object]>([
  ["integer bounds", { ...integer, exclusiveMinimum: 0, maximum: 3.5 }, { enum: [1, 2, 3] }],
  ["booleans", { type: "boolean" }, { enum: [true, false] }],
  ["patterns", { ...string, pattern: "^(a|b)$" }, { enum: ["a", "b"] }],
  [
    "a union moved inwards",
    object({ a: { type: ["string", "null"] } }),
    { anyOf: [object({ a: string }), object({ a: { type: "null" } })] },
  ],
  ["an unrolled recursion", tree(string), object({ leaf: string, children: { type: "array", items: tree(string) } })],
  ["nothing", object({ a: { $ref: "#" } }, { required: ["a"] }), { not: {} }],
])("two spellings of %s are the same", (_, first, second) => {
  expect([verdict(first, second), verdict(second, first)]).toEqual(["compatible", "compatible"]);
});

test("what cannot be worked out is unknown, with the reason", () => {
  const [writer, reader] = ["^(a+)b\\1$", "^(a*)b\\1$"].map((pattern) => ({ schema: { pattern }, name: pattern }));
  expect(inclusion(writer, reader)).toEqual({ verdict: "unknown", reason: expect.stringContaining("^(a+)b\\1$") });
  expect(verdict({ anyOf: [{ $ref: "#" }, string] }, string)).toBe("unknown");
});

test("the witness is the small one", () => {
  const [writer, reader] = [9000, 8000].map((maxLength) => ({
    schema: object({ a: object({ b: { maxLength } }), z: { maximum: maxLength } }),
    name: "schema",
  }));
  expect(inclusion(writer as any, reader as any)).toMatchObject({ witness: { z: 8001 }, pointer: "/z" });
});

describe("with only declared properties", () => {
  test.each<[string, object, object, string]>([
    ["an optional property is added", object({ a: string }), object({ a: string, b: string }), "compatible"],
    [
      "the object is closed",
      { allOf: [object({ a: string }), object({ b: string })] },
      closed({ a: string, b: string }),
      "compatible",
    ],
    [
      "a recursive object gains one",
      tree(string),
      { ...tree(string), patternProperties: { "^x": string } },
      "compatible",
    ],
    [
      "a branch gains what another has",
      { oneOf: [tagged("a"), tagged("b", { n: integer })] },
      { oneOf: [tagged("a", { n: string }), tagged("b", { n: integer })] },
      "compatible",
    ],
    ["a required property is added", object({}), object({ b: string }, { required: ["b"] }), "breaking"],
    [
      "a map's values change",
      { type: "object", additionalProperties: string },
      { additionalProperties: integer },
      "breaking",
    ],
    ["a free value is narrowed", object({ a: {} }), object({ a: { maxProperties: 0 } }), "breaking"],
  ])("%s", (_, writer, reader, expected) => {
    expect([verdict(writer, reader), verdict(writer, reader, { declaredOnly: true })]).toEqual(["breaking", expected]);
  });
});

describe("the marker aside", () => {
  const at = (pointer: string) => ({ versionAt: [pointer] });
  const marked = (version: unknown, more = {}) =>
    closed({ v: { const: version }, a: string }, { required: ["v"], ...more });

  test("it may change, come and go", () => {
    expect(verdict(marked(1), marked("2"))).toBe("breaking");
    for (const [writer, reader] of [
      [marked(1), marked("2")],
      [closed({ a: string }), marked(2)],
      [marked(1), closed({ a: string })],
    ])
      expect(verdict(writer, reader, at("/v"))).toBe("compatible");
  });

  test("it may be nested, or repeated in branches", () => {
    const nested = (version: number) => ({ oneOf: ["a", "b"].map((kind) => tagged(kind, { meta: marked(version) })) });
    expect(verdict(nested(1), nested(2), at("/meta/v"))).toBe("compatible");
  });

  test("it counts as a property, and chooses branches", () => {
    expect(verdict(marked(1), marked(2, { maxProperties: 1 }), at("/v"))).toBe("breaking");
    const conditional = marked(2, { if: object({ v: { const: 2 } }), then: { required: ["a"] } });
    expect(verdict(marked(1), conditional, at("/v"))).toBe("breaking");
  });

  test("it is not invented for schemas that have none", () => {
    expect(verdict(object({}), object({}, { minProperties: 1 }), at("/v"))).toBe("breaking");
  });
});

test.each<[object, unknown, boolean]>([
  [
    { patternProperties: { "^a": string }, anyOf: [object({ b: string }, { required: ["b"] }), { required: ["a"] }] },
    { a: "x" },
    true,
  ],
  [{ prefixItems: [{ minimum: 1 }], contains: string }, [], false],
  [{ items: { contains: string } }, [["a"], []], false],
  [{ prefixItems: [true, true, string], uniqueItems: true }, [1, 1], false],
])("the validator that checks witnesses is right about %j", (schema, document, expected) => {
  expect(compileValidator(schema as any)(document)).toBe(expected);
});
