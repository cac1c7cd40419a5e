import fc from "fast-check";
import { expect, test } from "vitest";
import { smallValidator } from "../../../src/codegen/bundle/small-validator.js";
import { generateValidator } from "../../../src/schemas/linking/generate-validator.js";
import { instantiate } from "../../../src/schemas/linking/validator.js";

test("a validator without its schema judges as the whole one does", () => {
  const many = [..."abcdefghijklmnopqrst"];
  const code = generateValidator({
    additionalProperties: false,
    properties: {
      ...Object.fromEntries(many.map((name) => [name, { type: ["string", "null"] }])),
      "odd; name": { enum: ["const schema31 = {};", "schema31.properties", { x: 1 }] },
      same: { const: { deep: [1] } },
      inner: { $ref: "#/$defs/inner" },
    },
    $defs: { inner: { required: many, properties: { inner: { $ref: "#/$defs/inner" } } } },
  });
  const [whole, small] = [instantiate(code), instantiate(smallValidator(code))];
  const odd = ["schema31.properties", "const schema31 = {};", { x: 1 }, 5].map((it) => ({ "odd; name": it }));
  for (const document of [{}, { z: 1 }, { a: 1 }, { same: { deep: [1] } }, { same: 1 }, { inner: { a: 1 } }, ...odd]) {
    expect(small(document)).toBe(whole(document));
    expect(small.errors ?? null).toEqual(whole.errors?.map((it) => ({ ...it, schemaPath: undefined })) ?? null);
  }
});

test("a validator that does not count its errors finds the same ones", () => {
  const name = fc.constantFrom("a", "b", "errors === 0", "valid0");
  const { schema } = fc.letrec<{ schema: any }>((tie) => {
    const inner = fc.oneof({ maxDepth: 2 }, fc.boolean(), tie("schema"), fc.constant({ $ref: "#/$defs/list" }));
    const several = fc.array(inner, { minLength: 1, maxLength: 2 });
    const keywords: Record<string, fc.Arbitrary<unknown>> = {
      type: fc.constantFrom("object", "array", "string", ["integer", "null"]),
      required: fc.uniqueArray(name, { maxLength: 2 }),
      dependentRequired: fc.constant({ a: ["b"] }),
      patternProperties: fc.record({ "^a": inner }),
      properties: fc.dictionary(name, inner, { maxKeys: 2 }),
      enum: fc.constant([1, "a", {}]),
      multipleOf: fc.constant(2),
      uniqueItems: fc.constant(true),
      ...Object.fromEntries(
        ["items", "additionalProperties", "contains", "not", "propertyNames"].map((it) => [it, inner]),
      ),
      ...Object.fromEntries(["prefixItems", "allOf", "anyOf", "oneOf"].map((it) => [it, several])),
    };
    const entry = fc.oneof(...Object.entries(keywords).map(([key, value]) => fc.tuple(fc.constant(key), value)));
    return { schema: fc.array(entry, { maxLength: 3 }).map((entries) => Object.fromEntries(entries)) };
  });
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(1, 2, "a", null),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.dictionary(name, tie("value"), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  const documents = fc.sample(value, { seed: 1, numRuns: 40 });
  const $defs = { list: { type: "array", items: { $ref: "#/$defs/list" } } };
  for (const root of fc.sample(schema, { seed: 1, numRuns: 120 })) {
    const code = generateValidator({ ...root, $defs });
    const [whole, small] = [instantiate(code), instantiate(smallValidator(code))];
    const verdicts = (it: typeof whole) =>
      documents.map((doc) => it(doc) || it.errors?.map((error) => ({ ...error, schemaPath: undefined })));
    expect(verdicts(small), JSON.stringify(root)).toEqual(verdicts(whole));
  }
});
