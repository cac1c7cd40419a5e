import { describe, expect, test } from "vitest";
import type { Schema, SchemaObject } from "../../../src/schemas/linking/linked.js";
import { alternatives } from "../../../src/schemas/reading/alternatives.js";
import { unionBranches } from "../../../src/schemas/reading/forks.js";
import { LocatedReading } from "../../../src/schemas/reading/located.js";
import { Reading, keysIn } from "../../../src/schemas/reading/reading.js";
import { Union, areToldApart } from "../../../src/schemas/reading/union.js";

const ref = (name: string): SchemaObject => ({ $ref: `#/$defs/${name}` });
const having = (...names: string[]): SchemaObject => ({ properties: Object.fromEntries(names.map((it) => [it, {}])) });
const tagged = (...kinds: string[]): SchemaObject => ({ properties: { kind: { enum: kinds } } });

describe("a reading", () => {
  test("holds what $ref and allOf take in, once each", () => {
    const base: SchemaObject = { ...having("id"), required: ["id"], minProperties: 1, maxProperties: 5 };
    const own = { ...having("title"), required: ["title", "id"], minProperties: 2, maxProperties: 9 };
    const value = new Reading({ ...ref("base"), allOf: [own, ref("base")], $defs: { base } });
    expect(value.names).toEqual(["id", "title"]);
    expect(value.required).toEqual(["id", "title"]);
    expect(value.all("minProperties")).toEqual([1, 2]);
    expect([value.atLeast("minProperties"), value.atMost("maxProperties")]).toEqual([2, 5]);
  });

  test.each<[Schema[], object]>([
    [[{}], { types: undefined, kinds: undefined, values: undefined, isEmpty: false }],
    [[{ type: ["number", "null"] }, { type: "integer" }], { types: ["integer"], kinds: ["number"] }],
    [[{ type: [] }], { types: undefined, isEmpty: false }],
    [[{ enum: [1, 1.5, "a"] }, { type: "integer" }], { listed: [1, 1.5, "a"], values: [1] }],
    [[{ enum: ["a", "b", null] }, { not: { const: "a" } }], { values: ["b", null], kinds: ["string", "null"] }],
    [[{ type: "string" }, { type: "null" }], { isEmpty: true, isForbidden: false }],
    [[{ const: 1 }, { const: 2 }], { isEmpty: true }],
    [[{ not: {} }], { isEmpty: true }],
    [[false], { isEmpty: true, isForbidden: true }],
  ])("meets %j", (allOf, expected) => {
    expect(new Reading({ allOf })).toMatchObject(expected);
  });

  test("tells what applies to a property from what declares it", () => {
    const value = new Reading({
      properties: { ab: { minimum: 1 } },
      patternProperties: { "^a": { minimum: 2 } },
      additionalProperties: false,
      allOf: [{ additionalProperties: { minimum: 3 } }],
    });
    expect(value.property("ab").all("minimum")).toEqual([1, 2, 3]);
    expect(value.declared(["ab"]).all("minimum")).toEqual([1]);
    expect(value.property("constructor").isForbidden).toBe(true);
    expect(value.declared(["constructor"]).parts).toEqual([]);
  });

  test("finds the parts that may apply, through recursion too", () => {
    const value = new Reading({
      oneOf: [ref("a"), { anyOf: [having("b")] }],
      if: having("tested"),
      then: { $ref: "#" },
      else: having("c"),
      dependentSchemas: { b: having("d") },
      $defs: { a: having("a") },
    });
    expect(keysIn(value.possible(), "properties").sort()).toEqual(["a", "b", "c", "d"]);
    expect(keysIn(value.possible(unionBranches), "properties")).toEqual(["a", "b"]);
  });

  test("splits into the alternatives that are possible", () => {
    const value = new Reading({
      ...tagged("x", "y"),
      required: ["kind"],
      oneOf: ["x", "y", "z"].map((it) => tagged(it)),
    });
    const found = alternatives(value, () => false);
    expect(found.map((it) => it.tags.get("kind"))).toEqual([["x"], ["y"]]);
    expect(found.flatMap((it) => it.forks)).toEqual([]);
  });

  test("can say where each schema was written, even `true`", () => {
    const schema = { allOf: [ref("base"), { properties: { a: true } }], $defs: { base: having("a") } };
    const origins = new Map([
      ["#", { file: "book", pointer: "" }],
      ["#/$defs/base", { file: "shared", pointer: "/definitions/base" }],
    ]);
    expect(new LocatedReading({ schema, origins, notes: [] }).inner("properties", "a").origins).toEqual([
      { file: "book", pointer: "/allOf/1/properties/a" },
      { file: "shared", pointer: "/definitions/base/properties/a" },
    ]);
  });
});

describe("a union", () => {
  const root = { $defs: { base: tagged("x", "y", "z") } };
  const union = (...branches: Schema[]) => new Union(root, branches);

  test("is discriminated by the values that all parts of a branch allow", () => {
    const extending = (own: Schema) => ({ allOf: [ref("base"), own] });
    expect(union(extending(tagged("x")), extending(tagged("y", "z", "other"))).discriminator).toEqual({
      property: "kind",
      values: [["x"], ["y", "z"]],
    });
  });

  test("has only candidates where branches overlap, or one lists nothing", () => {
    expect(union(tagged("x"), tagged("x", "y")).discriminator).toBeUndefined();
    const partly = union(tagged("x"), tagged("y"), having("kind"));
    expect(partly.discriminator).toBeUndefined();
    expect(partly.candidates()).toEqual([{ property: "kind", values: [["x"], ["y"], undefined] }]);
  });

  test("knows which branches the kind of a value selects", () => {
    expect(union(having("a"), { type: "null" }).selectedByKind).toEqual([true, false]);
    expect(union({ type: "integer" }, { const: 0.5 }, { type: "array" }).selectedByKind).toEqual([false, false, true]);
  });

  test.each<[Schema, Schema, boolean]>([
    [tagged("x"), tagged("y"), true],
    [{ type: "object" }, { const: null }, true],
    [tagged("x"), tagged("x", "y"), false],
    [tagged("x"), having("a"), false],
  ])("tells %j from %j: %s", (a, b, expected) => {
    expect(areToldApart(new Reading(root, [a]), new Reading(root, [b]))).toBe(expected);
  });
});
