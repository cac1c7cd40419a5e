import path from "node:path";
import { describe, expect, test } from "vitest";
import { listChanges } from "../../../src/schemas/diff/changes/list-changes.js";
import { fileSubjects } from "../../../src/repository/compare/subjects.js";
import { excerpt } from "../../../src/schemas/diff/witness-excerpt.js";
import { folder } from "../../support/folders.js";
import { schema } from "../../support/repositories.js";

const string = { type: "string" };
const object = (properties: object, more = {}) => ({ type: "object", properties, ...more });
const tagged = (kind: string, properties = {}) => object({ kind: { const: kind }, ...properties });

function subjects(before: object, after: object) {
  const root = folder({ a: before, b: after });
  return { root, ...fileSubjects(path.join(root, "a"), path.join(root, "b"), {}) };
}

function changes(before: object, after: object) {
  const { from, to, versionAt } = subjects(before, after);
  return listChanges(from.linked, to.linked, versionAt).map((it) => `${it.kind} ${it.pointer}: ${it.message}`);
}

describe("changes", () => {
  test("are put into words", () => {
    const before = object({ a: string, b: { enum: [1, 2] }, c: { maxLength: 3 }, d: string });
    const after = object(
      {
        a: { type: ["string", "null"], deprecated: true },
        b: { enum: [2, 3] },
        c: { maxLength: 4 },
        e: { type: "array", items: string },
      },
      { required: ["c", "e"], additionalProperties: false },
    );
    expect(changes(before, after)).toEqual([
      "closed : other properties are no longer allowed",
      "deprecated /properties/a: now deprecated",
      "type-changed /properties/a: type changed from string to string or null",
      "values-added /properties/b: now also allows 3",
      "values-removed /properties/b: no longer allows 1",
      "required-added /properties/c: now required",
      "constraint-changed /properties/c: maxLength changed from 3 to 4",
      "property-removed /properties/d: optional property removed",
      "property-added /properties/e: required property added (array of string)",
    ]);
  });

  test("leave out the marker, and how a schema is factored or ordered", () => {
    const before = schema("1", undefined, { properties: { a: string, b: { oneOf: [tagged("x"), tagged("y")] } } });
    const after = schema("2", "1", {
      allOf: [object({ a: { $ref: "#/definitions/text" } })],
      properties: { b: { oneOf: [tagged("y"), tagged("x")] } },
      definitions: { text: string },
    });
    expect(changes(before, after)).toEqual([]);
  });

  test("see a schema that became one branch of a union", () => {
    const nullable = { description: "d", anyOf: [{ type: "null" }, object({ a: string, b: string })] };
    expect(changes(object({ a: string }, { description: "d" }), nullable)).toEqual([
      "branch-added /anyOf/0: alternative added: null",
      "property-added /anyOf/1/properties/b: optional property added (string)",
    ]);
  });

  test("name a recursive definition once, and follow branches by their tag", () => {
    const use = { $ref: "#/definitions/node" };
    const version = (...oneOf: object[]) => object({ a: use, b: use }, { definitions: { node: { oneOf } } });
    expect(
      changes(version(tagged("x", { next: use })), version(tagged("y"), tagged("x", { next: use, n: string }))),
    ).toEqual([
      'branch-added /definitions/node/oneOf/0: alternative added: kind = "y"',
      'property-added /definitions/node/oneOf/1/properties/n: optional property added (string) (alternative kind = "x")',
    ]);
  });
});

describe("no false news", () => {
  const when = (test: object) => object({ a: string, b: string }, { if: test, then: { required: ["b"] } });

  test("what a condition asks for is no requirement", () => {
    expect(changes(when({ required: ["b"] }), when({ required: ["b", "a"] }))).toEqual([
      'constraint-changed /if: schema for "if" changed from {"required":["b"]} to {"required":["b","a"]}',
    ]);
    const barred = (required: string[]) => object({}, { not: { required } });
    expect(changes(barred(["a"]), barred(["a", "b"]))).toEqual([expect.stringContaining("constraint-changed /not")]);
    const referred = { ...when({ $ref: "#/definitions/t" }), definitions: { t: { required: ["a"] } } };
    expect(changes(when({ required: ["a"] }), referred)).toEqual([]);
  });

  test("a type or a requirement that only moves into all branches has not changed", () => {
    const branches = (...extras: object[]) => extras.map((it, n) => ({ properties: { kind: { const: n } }, ...it }));
    const rules = { type: "object", required: ["a"] };
    const version = (around: object, ...extras: object[]) => ({
      properties: { a: string },
      ...around,
      oneOf: branches(...extras),
    });
    const [outside, inside] = [version(rules, {}, {}), version({}, rules, rules)];
    expect([changes(outside, inside), changes(inside, outside)]).toEqual([[], []]);
    expect(changes(outside, version({}, rules, {})).join()).toMatch(/type-changed.*required-removed/);
  });

  test("a property that comes out of several branches has moved once", () => {
    const union = (properties: object) => ({ oneOf: ["x", "y", "z"].map((it) => tagged(it, properties)) });
    expect(changes(object({}, union({ a: string })), object({ a: string }, union({})))).toEqual([
      "property-moved /properties/a: property moved out of a branch",
    ]);
  });

  test("an alternative that no value can take is none", () => {
    const version = (...oneOf: object[]) => ({ type: "string", oneOf });
    expect(changes(version(string), version(string, { type: "number" }))).toEqual([]);
  });
});

test("a long witness keeps the place that it is about", () => {
  const witness = { a: "x".repeat(50), list: [0, { b: 1, c: null }, 2] };
  const text = (pointer: string, room: number) => {
    const { before, place, after } = excerpt(witness, pointer, room);
    return `${before}<${place}>${after}`;
  };
  expect(text("/list/1/c", 20)).toBe('{…,"list":[…,{…,<"c":null>},…]}');
  expect(text("/list/1/absent", 20)).toBe('{…,"list":[…,<{"b":1,"c":null}>,…]}');
  expect(text("/list/1/b", 200).replace(/[<>]/g, "")).toBe(JSON.stringify(witness));
});
