import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { newVersion } from "../../../src/cli/authoring/new-version.js";
import { check } from "../../../src/checks/check/check.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { schemachain } from "../../support/command.js";
import { folder, listFiles, read, readJson, writeFiles } from "../../support/folders.js";
import { withoutPython } from "../../support/python.js";
import { chain, schema } from "../../support/repositories.js";
import { compileErrors } from "../../support/typescript.js";

const add = (root: string, type: string, label: string, options = {}) =>
  newVersion(openFolder(root), type, label, options);
const contents = (root: string) => listFiles(root).map((file) => [file, read(root, file)]);
const errors = async (root: string) => (await check(root)).findings.filter(({ severity }) => severity === "error");

test("init works at once, is harmless to repeat, and new continues from it", async () => {
  const cwd = folder();
  const run = (...args: string[]) => schemachain(args, { cwd });
  expect((await run("init")).status).toBe(0);
  expect((await run("upgrade", "schemas/note/1.0.0/examples/first.json", "--out", "-")).json).toEqual({
    schemaVersion: "1.1.0",
    text: "Buy milk",
    done: false,
  });
  expect((await run("new", "note", "1.10", "--languages", "ts,py", "--json")).json).toMatchObject({
    version: "1.10",
    previous: ["1.1.0"],
    warnings: [],
  });
  expect((await run("check", "--strict", "--repo", withoutPython(cwd))).status).toBe(0);
  expect(
    compileErrors(
      cwd,
      listFiles(cwd).filter((file) => file.endsWith(".ts")),
    ),
  ).toEqual([]);
  expect(listFiles(cwd)).toEqual(
    expect.arrayContaining(["upgrades/note/upgrade_v1.10_from_v1.1.0.py", "generated/note.py"]),
  );
  expect(read(cwd, "current_version")).toContain("note 1.1.0\n");
  const before = contents(cwd);
  expect((await run("init")).status).toBe(0);
  expect(contents(cwd)).toEqual(before);
});

test("init takes over the schemas that are there", async () => {
  const { current_version, ...files } = chain("(doc) => doc");
  const root = folder(files);
  await schemachain(["init", root]);
  expect(read(root, "current_version")).toMatch(/\ndoc 2\n$/);
  expect(listFiles(root).join()).not.toContain("note");
});

test("the copy keeps the layout, numbers and encoding of the previous schema", async () => {
  const text = (id: string, link: string) =>
    `\ufeff{\r\n\t"$id": "https://example.com/v1/doc/${id}.json",${link}\r\n\t"required": [ "schemaVersion" ],\r\n\t"maximum": 9223372036854775807,\r\n` +
    `\t"properties": {\r\n\t\t"schemaVersion": { "enum": [ "v${id}" ] },\r\n\t\t"10": { "minimum": 1.0 },\r\n\t\t"2": true\r\n\t}\r\n}`;
  const root = folder({ current_version: "doc 1", "schemas/doc/1/schema.json": Buffer.from(text("1", ""), "utf16le") });
  await add(root, "doc", "2");
  expect(readFileSync(path.join(root, "schemas/doc/2/schema.json"), "utf16le")).toBe(
    text("2", '\r\n\t"previousVersion": "1",'),
  );
});

const at = (schemaVersion: object, extra = {}) => ({
  required: ["schemaVersion"],
  properties: { schemaVersion },
  ...extra,
});

test.each([
  ["a number", "3", "4", at({ type: "integer", const: 3 }), at({ type: "integer", const: 4 })],
  [
    "a number that becomes a word",
    "3",
    "next",
    at({ type: "integer", const: 3 }),
    at({ type: "string", const: "next" }),
  ],
  [
    "bounds",
    "3",
    "4",
    at({ type: "integer", minimum: 3, maximum: 3 }),
    at({ type: "integer", minimum: 4, maximum: 4, const: 4 }),
  ],
  [
    "a definition",
    "1",
    "2",
    at({ $ref: "#/$defs/v" }, { $defs: { v: { const: "1" } } }),
    at({ $ref: "#/$defs/v" }, { $defs: { v: { const: "2" } } }),
  ],
  ["allOf", "1", "2", { allOf: [at({ const: "1" })] }, { allOf: [at({ const: "2" })] }],
  ["a pattern", "1.9", "2.0", at({ pattern: "^1\\." }), at({ const: "2.0" })],
])("the marker is set where it is %s", async (_, from, to, before, after) => {
  const root = folder({ current_version: from, [`schemas/doc/${from}/schema.json`]: before });
  await add(root, "doc", to);
  expect(readJson(root, `schemas/doc/${to}/schema.json`)).toEqual({ ...after, previousVersion: from });
  expect(await errors(root)).toEqual([]);
});

test("an unversioned type gains a marker, in as many parts as it has; consumer views gain none", async () => {
  const root = folder({
    current_version: "1.0",
    "schemas/doc/type.json": { unversioned: "1.0", versionAt: ["/meta/major", "/meta/minor"] },
    "schemas/doc/1.0/schema.json": { type: "object", additionalProperties: false },
    "schemas/doc/1.0/examples/a.json": {},
    "schemas/view/1.0/schema.json": { type: "object" },
  });
  await expect(add(root, "doc", "2")).rejects.toThrow("2 parts");
  await add(root, "doc", "2.1");
  await add(root, "view", "Next");
  expect(readJson(root, "schemas/doc/2.1/schema.json").properties.meta.properties).toEqual({
    major: { const: "2" },
    minor: { const: "1" },
  });
  expect(readJson(root, "schemas/view/Next/schema.json")).toEqual({ type: "object", previousVersion: "1.0" });
  expect(await errors(root)).toEqual([]);
});

test("branches and a merge", async () => {
  const root = folder(chain());
  await add(root, "doc", "left");
  await add(root, "doc", "right", { from: ["1"] });
  await expect(add(root, "doc", "2")).rejects.toThrow("--from left,right");
  expect((await schemachain(["new", "doc", "2", "--from", "left", "--from", "right"], { cwd: root })).status).toBe(0);
  expect(readJson(root, "schemas/doc/2/schema.json").previousVersion).toEqual(["left", "right"]);
  expect(await errors(root)).toEqual([]);
});

test("a new type starts from a given schema, and becomes current", async () => {
  const root = folder({
    ...chain(),
    current_version: "# ours\r\ndoc 1",
    "given.json": { type: "object", required: ["a"] },
  });
  await add(root, "invoice", "v1.0", { schema: path.join(root, "given.json") });
  await add(root, "receipt", "1");
  expect(read(root, "current_version")).toBe("# ours\r\ndoc 1\r\ninvoice 1.0\r\nreceipt 1\r\n");
  expect(readJson(root, "schemas/invoice/v1.0/schema.json").required).toEqual(["schemaVersion", "a"]);
  expect(await errors(root)).toEqual([]);
});

test("a patch gives both the schema and the step", async () => {
  const root = folder({
    ...chain(),
    "schemas/doc/1/schema.json": schema("1", undefined, { properties: { name: {} } }),
  });
  writeFiles(root, { "rename.json": [{ op: "move", from: "/properties/name", path: "/properties/title" }] });
  expect((await schemachain(["new", "doc", "2", "--patch", "rename.json"], { cwd: root })).status).toBe(0);
  const { json } = await schemachain(["upgrade", "-", "--to", "2"], {
    cwd: root,
    input: '{"schemaVersion":"1","name":"a"}',
  });
  expect(json).toEqual({ schemaVersion: "2", title: "a" });
  expect(await errors(root)).toEqual([]);
});

test("what is refused leaves nothing behind", async () => {
  const root = folder({
    ...chain(),
    "schemas/doc/Beta/schema.json": schema("Beta", "1"),
    "bad.json": { $ref: "absent.json" },
  });
  const before = contents(root);
  for (const label of [
    "1",
    "v1",
    "beta",
    "../2",
    "a/b",
    "a\\b",
    "",
    ".",
    "_x",
    "2.",
    "nul",
    "a b",
    "1_from_v2",
    "a#b",
    "x".repeat(65),
  ]) {
    await expect(add(root, "doc", label), label).rejects.toMatchObject({ code: "BAD_OPTION" });
  }
  await expect(add(root, "../invoice", "1")).rejects.toMatchObject({ code: "BAD_OPTION" });
  await expect(add(root, "docs", "2")).rejects.toThrow('Did you mean "doc"?');
  await expect(add(root, "doc", "2", { from: ["Bta"] })).rejects.toThrow('Did you mean "Beta"?');
  await expect(add(root, "doc", "2", { schema: path.join(root, "bad.json") })).rejects.toThrow("absent.json");
  expect(contents(root)).toEqual(before);
  expect(openFolder(root).faults).toEqual([]);
});
