import { rmSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { openRepository } from "../../src/index.js";
import { schemachain } from "../support/command.js";
import { folder, read, readJson, writeFiles, type Files } from "../support/folders.js";
import { NOTATED, VERDICTS } from "./notated-repository.js";

function repository(files: Files = {}) {
  const root = folder({ ...NOTATED, ...files });
  const run = (...args: string[]) => schemachain(args, { cwd: root });
  const findings = async () =>
    (await run("check", "--json")).json.findings.map((it: any) => `${it.severity} ${it.code} ${it.file}`);
  return { root, run, findings };
}

test("the library and a bundle validate by them, and types are made of them", async () => {
  const { root, run } = repository();
  await Promise.all([run("bundle", "--out", "chain.mjs", "--no-minify"), run("types")]);
  const bundle = await import(pathToFileURL(path.join(root, "chain.mjs")).href);
  for (const repo of [await openRepository(root), bundle.default])
    expect(VERDICTS.map(([document]) => [document, repo.validate(document).ok])).toEqual(VERDICTS);
  expect(read(root, "generated/doc.ts")).toContain('"yes" | "no" | 10');
});

test("an edit counts at once, and a lock minds it unless it is one of comments or layout", async () => {
  const { root, run, findings } = repository({ "a.json": { schemaVersion: 2, size: 17 } });
  expect((await run("validate", "a.json")).status).toBe(1);
  expect((await run("freeze")).status).toBe(0);
  writeFiles(root, { "schemas/_shared/size.yaml": "# Sizes\n{ maximum: 16, type: integer, $id: 'urn:size' }\n" });
  expect((await findings()).join()).not.toContain("error");
  writeFiles(root, { "schemas/_shared/size.yaml": "$id: urn:size\ntype: integer\nmaximum: 17\n" });
  expect((await findings()).join()).toMatch(/error \w+ schemas\/_shared\/size.yaml/);
  expect((await run("validate", "a.json")).status).toBe(0);
});

test("new keeps the notation and the comments", async () => {
  const { root, run } = repository({ current_version: "doc 1\n" });
  expect((await run("new", "doc", "3", "--from", "1")).status).toBe(0);
  expect(read(root, "schemas/doc/3/schema.yaml")).toBe(
    NOTATED["schemas/doc/1/schema.yaml"]
      .replace("doc:1", 'doc:3\npreviousVersion: "1"')
      .replace("const: 1", "const: 3"),
  );
});

test("a patch's default is written as JSON spells it", async () => {
  const { root, run } = repository({
    "schemas/doc/2/schema.jsonc": '{ "previousVersion": "1", "properties": { "schemaVersion": { "const": 2 } } }',
    "schemas/_shared/size.yaml": "type: integer\ndefault: 0x10\n",
    "upgrades/doc/upgrade_v2_from_v1.json": [
      { op: "add", path: "/properties/size", value: { $ref: "_shared/size.yaml" } },
    ],
    "a.json": '{"schemaVersion":1}',
  });
  await run("upgrade", "a.json", "--write");
  expect(read(root, "a.json")).toBe('{"schemaVersion":2,"size":16}');
});

test("the catalog publishes JSON", async () => {
  const { root, run } = repository();
  await run("catalog", "--out", "site");
  expect(readJson(root, "site/schemas/doc/2/schema.json").properties.size).toEqual({
    $ref: "../../_shared/size.yaml.json",
  });
  expect(read(root, "site/schemas/_shared/size.yaml.json")).toBe('{\n  "type": "integer",\n  "maximum": 16\n}\n');
});

test("no output lands on a file that they refer to", async () => {
  const { run } = repository({ "a.json": { schemaVersion: 1 } });
  expect((await run("upgrade", "a.json", "--out", "common/owner.yml")).stderr).toContain("part of a repository");
});

test("two schemas of one version are an error, unless one is the JSON that has always counted", async () => {
  const { root, findings } = repository({ "schemas/doc/2/schema.yml": "type: string\n" });
  expect(await findings()).toContain("error TWO_SCHEMAS schemas/doc/2/schema.yml");
  rmSync(path.join(root, "schemas/doc/2/schema.jsonc"));
  writeFiles(root, { "schemas/doc/2/schema.json": { previousVersion: "1" } });
  expect(await findings()).toContain("warning TWO_SCHEMAS schemas/doc/2/schema.yml");
});

test.each([
  ["previousVersion: 1.10\n", 'Quote it: "1.10"'],
  ["type: object\ntype: string\n", "line 2"],
  ["type: object\n---\ntype: string\n", "a second document"],
])("check says what is wrong with %j", async (text, message) => {
  const { run } = repository({ "schemas/doc/3/schema.yaml": text });
  expect((await run("check")).stdout).toContain(message);
});
