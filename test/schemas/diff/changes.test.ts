import path from "node:path";
import { describe, expect, test } from "vitest";
import { listChanges } from "../../../src/schemas/diff/changes/list-changes.js";
import { draftPatch } from "../../../src/repository/compare/draft-patch.js";
import { fileSubjects } from "../../../src/repository/compare/subjects.js";
import { compilePatch } from "../../../src/repository/patches/compile.js";
import { schemachain } from "../../support/command.js";
import { folder, read, writeFiles } from "../../support/folders.js";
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

describe("a drafted patch", () => {
  /** Checks that it is a step that gives the new schema, and says what it does to documents. */
  function drafted(before: object, after: object) {
    const both = subjects(before, after);
    const { operations, gaps } = draftPatch(both);
    writeFiles(both.root, { patch: operations });
    const { patched, forward } = compilePatch(both.from.files, both.from.file, path.join(both.root, "patch"));
    expect(patched).toEqual(after);
    return { effects: forward.operations.map((it) => it.op), gaps };
  }

  test("keeps the data of properties that only moved within the schema", () => {
    const after = { allOf: [{ $ref: "#/definitions/base" }], definitions: { base: object({ a: { default: 1 } }) } };
    expect(drafted(object({ a: { default: 1 } }), after)).toEqual({ effects: [], gaps: [] });
    expect(drafted(after, object({ a: { default: 1 } }))).toEqual({ effects: [], gaps: [] });
    expect(drafted(object({ a: string }), { oneOf: [tagged("x", { a: string })] }).effects).toEqual([]);
  });

  test("says what it cannot do", () => {
    const version = (properties: object) => ({
      oneOf: [{ $ref: "#/definitions/x" }, tagged("y")],
      definitions: { x: tagged("x", properties) },
    });
    expect(drafted(version({ a: string }), version({}))).toEqual({
      effects: [],
      gaps: [expect.stringContaining("/a")],
    });
    expect(drafted(object({}), object({ a: string }, { required: ["a"] })).gaps).toEqual([
      expect.stringContaining("no value"),
    ]);
  });

  test("does not take unrelated properties for a rename", () => {
    expect(drafted(object({ fax: string }), object({ pages: { type: "integer" } })).effects).toEqual(["remove"]);
  });

  test("runs as the step, with its guesses marked", async () => {
    const lines = (name: string) => ({ type: "array", items: object({ [name]: { type: "integer" } }) });
    const cwd = folder({
      current_version: "book 2\n",
      "schemas/book/1/schema.json": schema("1", undefined, {
        properties: {
          name: string,
          city: string,
          binding: { enum: ["hard", "soft"] },
          lines: lines("qty"),
          old: { type: "null" },
        },
      }),
      "schemas/book/2/schema.json": schema("2", "1", {
        properties: {
          title: string,
          address: object({ city: string }),
          binding: { enum: ["hardcover", "soft"] },
          lines: lines("quantity"),
          language: { enum: ["en"], default: "en" },
        },
      }),
      "book.json": { schemaVersion: "1", name: "Emma", city: "Bath", binding: "hard", lines: [{ qty: 2 }], old: null },
    });
    const draft = await schemachain(["diff", "book", "1", "2", "--patch"], { cwd });
    expect(draft.json).toContainEqual({
      op: "move",
      from: "/properties/name",
      path: "/properties/title",
      review: expect.stringContaining("Guessed"),
    });
    expect(draft.stderr).toContain('This deletes "old"');
    writeFiles(cwd, { "upgrades/book/upgrade_v2_from_v1.json": draft.stdout });
    await schemachain(["upgrade", "book.json", "--out", "new.json"], { cwd });
    expect(JSON.parse(read(cwd, "new.json"))).toEqual({
      schemaVersion: "2",
      title: "Emma",
      address: { city: "Bath" },
      binding: "hardcover",
      lines: [{ quantity: 2 }],
      language: "en",
    });
  });
});
