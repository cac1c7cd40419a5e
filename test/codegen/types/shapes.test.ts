import fc from "fast-check";
import { expect, test } from "vitest";
import type { SchemaObject } from "../../../src/schemas/linking/linked.js";
import { compileValidator } from "../../../src/schemas/linking/validator.js";
import { declarations } from "../../../src/codegen/types/declarations.js";
import { folder } from "../../support/folders.js";
import { compileErrors } from "../../support/typescript.js";

type Case = [schema: any, fits: unknown[], misfits: unknown[]];

const [text, number] = [{ type: "string" }, { type: "number" }];
const closed = { type: "object", additionalProperties: false };
const ref = (name: string) => ({ $ref: `#/$defs/${name}` });
const when = (kind: string, then: object) => ({ if: { properties: { kind: { const: kind } } }, then });

const CASES: Record<string, Case> = {
  requiredBesideAllOf: [
    { required: ["a"], allOf: [ref("Base")], $defs: { Base: { type: "object", properties: { a: text } } } },
    [{ a: "" }],
    [{}, { a: 1 }],
  ],
  tuple: [
    { type: "array", prefixItems: [text, number], items: false, minItems: 2 },
    [["", 1]],
    [[""], ["", 1, 1], [1, ""]],
  ],
  listOfShortTuples: [
    { type: "array", items: { prefixItems: [text], items: number } },
    [[[], [""], ["", 1]]],
    [[[1]], [["", ""]]],
  ],
  propertiesBesideOneOf: [
    { ...closed, properties: { a: text, b: number }, oneOf: [{ required: ["a"] }, { required: ["b"] }] },
    [{ a: "" }, { b: 1 }],
    [{}, { a: 1 }, { a: "", c: 1 }],
  ],
  conditions: [
    {
      type: "object",
      required: ["kind"],
      properties: { kind: { enum: ["a", "b", "c"] } },
      allOf: [when("a", { required: ["x"], properties: { x: text } }), when("b", { properties: { x: number } })],
    },
    [{ kind: "a", x: "" }, { kind: "b" }, { kind: "c", x: null }],
    [{ kind: "a" }, { kind: "b", x: "" }, { kind: "d" }],
  ],
  nullable: [{ type: ["object", "null"], required: ["a"], properties: { a: text } }, [null, { a: "" }], [{}, ""]],
  enumWithType: [{ type: ["string", "null"], enum: ["a", null, 1] }, ["a", null], [1, "b"]],
  objectConstant: [{ const: { $ref: "x", a: [1] } }, [{ $ref: "x", a: [1] }], [{ $ref: "y", a: [1] }]],
  map: [{ type: "object", properties: { n: number }, additionalProperties: text }, [{ n: 1, a: "" }], [{ a: true }]],
  patterns: [{ ...closed, patternProperties: { "^a": text, "^b*/": number } }, [{ a: "", "b/": 1 }], [{ a: true }]],
  listedKeys: [
    { type: "object", propertyNames: { enum: ["a"] }, additionalProperties: text },
    [{ a: "" }, {}],
    [{ b: "" }],
  ],
  empty: [closed, [{}], [1, { a: 1 }]],
  unevaluated: [
    {
      allOf: [{ properties: { a: text } }],
      dependentSchemas: { a: { properties: { b: number } } },
      unevaluatedProperties: false,
    },
    [{ a: "", b: 1 }],
    [{ c: 1 }, { a: "", b: "" }],
  ],
  recursionThroughMerge: [
    { type: "object", properties: { id: text, child: { allOf: [{ $ref: "#" }], required: ["id"] } } },
    [{ child: { id: "", child: { id: "" } } }],
    [{ child: { id: "", child: {} } }],
  ],
  recursiveUnion: [{ anyOf: [text, { type: "array", items: { $ref: "#" } }] }, ["", [["", []]]], [[[1]]]],
  foreignKeywords: [
    {
      type: "object",
      title: "X",
      tsType: "any",
      extends: "y",
      properties: { a: { default: 1 }, b: { ...text, tsType: "1" } },
    },
    [{ a: "", b: "" }],
    [{ b: 1 }],
  ],
  hostileText: [
    {
      ...closed,
      description: "*/ oops(); /*\nexport type T",
      properties: { 'a"\n*/': { ...text, description: "**//" }, length: number },
    },
    [{ 'a"\n*/': "", length: 1 }],
    [{ length: "" }],
  ],
  manyChoices: [
    {
      type: "object",
      properties: { a: text },
      allOf: [..."bcdefghijklmnopqrstu"].map((it) => ({ anyOf: [{ required: ["a"] }, { required: [it] }] })),
    },
    [{ a: "" }],
    [{ a: 1 }],
  ],
};

async function errorsOf(cases: Record<string, Case>) {
  const files: Record<string, string> = {};
  for (const [name, [schema, fits, misfits]] of Object.entries(cases)) {
    const use = (value: unknown) => `((_: Root) => 0)(${JSON.stringify(value)});`;
    const uses = [...fits.map(use), ...misfits.map((value) => `// @ts-expect-error\n${use(value)}`)];
    files[`${name}.ts`] = [await declarations(schema, "Root"), ...uses].join("\n");
  }
  return compileErrors(folder(files), Object.keys(files)).map((error) => `${error}\n${files[error.split(":")[0]!]}`);
}

test("types accept what their schemas accept, and refuse what they can", async () => {
  for (const [name, [schema, fits, misfits]] of Object.entries(CASES)) {
    expect(
      [...fits, ...misfits].filter((value) => compileValidator(schema)(value)),
      name,
    ).toEqual(fits);
  }
  expect(await errorsOf(CASES)).toEqual([]);
});

test("two references to one definition share one name, whatever describes them", async () => {
  const properties = {
    home: { ...ref("Address"), description: "Home" },
    work: { allOf: [ref("Address")], description: "Work" },
  };
  const source = await declarations(
    { ...closed, properties, $defs: { Address: { properties: { city: text } } } } as any,
    "Root",
  );
  expect(source.match(/export type \w+/g)).toEqual(["export type Root", "export type RootAddress"]);
  expect(source).toMatch(/Home[^]*home\?: RootAddress;[^]*Work[^]*work\?: RootAddress;/);
});

test("every valid document of a generated schema type-checks", async () => {
  const key = fc.constantFrom("a", "b");
  const leaf = fc.constantFrom(null, true, 1, "x", "y");
  const { schema } = fc.letrec<{ schema: object; inner: object }>((tie) => ({
    inner: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom<object>(text, number, { enum: ["x", 1] }, { const: "y" }, {}),
      tie("schema"),
    ),
    schema: fc.record(
      {
        type: fc.constantFrom(["object"], ["object", "null"], ["object", "array", "string"]),
        properties: fc.dictionary(key, tie("inner"), { noNullPrototype: true }),
        required: fc.uniqueArray(key, { maxLength: 1 }),
        additionalProperties: fc.constantFrom(false, text),
        items: tie("inner"),
        oneOf: fc.array(tie("inner"), { minLength: 2, maxLength: 2 }),
        allOf: fc.array(tie("inner"), { minLength: 1, maxLength: 1 }),
      },
      { requiredKeys: ["type"], noNullPrototype: true },
    ),
  }));
  const value = fc.oneof(
    leaf,
    fc.dictionary(key, fc.oneof(leaf, fc.dictionary(key, leaf))),
    fc.array(leaf, { maxLength: 2 }),
  );
  const values = fc.sample(value, { seed: 1, numRuns: 300 }).map((it) => JSON.parse(JSON.stringify(it)));
  const cases = fc.sample(schema, { seed: 1, numRuns: 60 }).map((it): Case => {
    const accepts = compileValidator(it as SchemaObject);
    return [it, values.filter((each) => accepts(each)).slice(0, 40), []];
  });
  expect(cases.flatMap(([, fits]) => fits).length).toBeGreaterThan(200);
  expect(await errorsOf({ ...(cases as any) })).toEqual([]);
});
