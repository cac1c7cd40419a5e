import { expect, test } from "vitest";
import { check } from "../../../src/checks/check/check.js";
import { folder, readJson, writeFiles, type Files } from "../../support/folders.js";
import { counter } from "../../support/repositories.js";
import { project } from "../../support/runs.js";
import { compileErrors } from "../../support/typescript.js";

const SETTINGS = "schemas/doc/type.json";
const closed = (properties: object, more = {}) => ({
  type: "object",
  properties,
  required: Object.keys(properties),
  additionalProperties: false,
  ...more,
});
const moved = { previousVersion: "1" };

test.each<[string, Files, string[]]>([
  ["ranges that overlap", { [SETTINGS]: { aliases: { 1: ["<1.5"], 2: ["^1.4"] } } }, ["AMBIGUOUS_ALIAS"]],
  ["an alias that is a version", { [SETTINGS]: { aliases: { 1: ["v2"] } } }, ["AMBIGUOUS_ALIAS"]],
  ["no range", { [SETTINGS]: { aliases: { 1: [">=one"] } } }, ["BAD_TYPE_SETTINGS"]],
  ["aliases of no version", { [SETTINGS]: { aliases: { 3: ["3.1"] } } }, ["BAD_TYPE_SETTINGS"]],
  ["a format without a label", { [SETTINGS]: { versionFormat: "v" } }, ["BAD_TYPE_SETTINGS"]],
  [
    "a marker that has moved",
    { "schemas/doc/2/schema.json": closed({ v: { const: 2 } }, { ...moved, versionAt: "/v" }) },
    [],
  ],
  [
    "a marker that has moved without a word",
    { "schemas/doc/2/schema.json": { ...moved, required: ["v"], properties: { v: { const: 2 } } } },
    ["MARKER_NOT_REQUIRED"],
  ],
  [
    "a version that is kept outside",
    {
      [SETTINGS]: { versionOutside: true },
      "schemas/doc/1/schema.json": closed({}),
      "schemas/doc/2/schema.json": closed({}, moved),
    },
    [],
  ],
])("check of %s", async (_, files, codes) => {
  const { findings } = await check(folder({ ...counter(), ...files }));
  expect(findings.map(({ code }) => code)).toEqual(codes);
});

test("new, verify and the types follow a format and aliases", async () => {
  const { root, run } = project({
    current_version: "doc 1\n",
    [SETTINGS]: { versionAt: "/api", versionFormat: "shop/v{version}", aliases: { 1: ["1beta"] } },
    "schemas/doc/1/schema.json": closed({ api: { type: "string" } }),
  });
  expect((await run("new doc 2")).status).toBe(0);
  expect(readJson(root, "schemas/doc/2/schema.json").properties.api.const).toBe("shop/v2");
  writeFiles(root, {
    "upgrades/doc/upgrade_v2_from_v1.ts": "export default (doc: object) => doc;",
    "use.ts": `import type { DocV1 } from "./generated/doc.js";
      export const all: DocV1[] = [{ api: "shop/v1" }, { api: "shop/v1beta" }];
      // @ts-expect-error
      export const wrong: DocV1 = { api: "1" };`,
  });
  expect((await run("verify --runs 5")).status).toBe(0);
  expect(compileErrors(root, ["use.ts"])).toEqual([]);
});
