import { expect, test } from "vitest";
import { check } from "../../../src/checks/check/check.js";
import { schemachain } from "../../support/command.js";
import { folder, type Files } from "../../support/folders.js";
import { chain, schema } from "../../support/repositories.js";

const SECOND = "schemas/doc/2/schema.json";
const STEP = "upgrades/doc/upgrade_v2_from_v1.ts";
const IDLE = "export default (doc) => doc;";
const DRAFT_4 = "http://json-schema.org/draft-04/schema#";

/** A sound repository with these files changed; undefined takes one away. */
function repository(changes: Files) {
  return folder(
    Object.fromEntries(Object.entries({ ...chain(IDLE), ...changes }).filter(([, it]) => it !== undefined)),
  );
}
const second = (extra: object) => ({ [SECOND]: schema("2", "1", extra) });
const marker = (schemaVersion: object) => second({ properties: { schemaVersion } });
const summary = ({ findings }: any) =>
  findings.map(({ severity, code }: any) => (severity === "error" ? code : `(${code})`)).join(" ");

/** Warnings stand in brackets. */
const CASES: [what: string, changes: Files, findings: string, words?: string][] = [
  ["nothing", {}, ""],
  ["a broken link", { [SECOND]: schema("2", "l") }, "BROKEN_LINK"],
  ["a forgotten link", { [SECOND]: schema("2") }, "UNLINKED_VERSION"],
  ["a key as a type", second({ properties: { id: { type: "key" } } }), "BAD_SCHEMA", "validKey"],
  ["an unknown current version", { current_version: "doc 3" }, "UNKNOWN_CURRENT_VERSION"],
  ["no current version", { current_version: "" }, "NO_CURRENT_VERSION"],
  ["an unreadable current_version", { current_version: Buffer.from([0x64, 0xff, 0x64]) }, "BAD_CURRENT_VERSION"],
  [
    "a branch that ends",
    { "schemas/doc/b/schema.json": schema("b", "1"), "upgrades/doc/upgrade_vb_from_v1.js": IDLE },
    "(UNMERGED_BRANCH)",
  ],
  ["a missing step", { [STEP]: undefined, "schemas/doc/1/examples/a.json": { schemaVersion: "1" } }, "MISSING_STEP"],
  ["a duplicate step", { "upgrades/doc/upgrade_v.2_from_v.1.mjs": IDLE }, "DUPLICATE_STEP"],
  ["a patch beside a module", { "upgrades/doc/upgrade_v2_from_v1.json": [] }, "DUPLICATE_STEP"],
  [
    "a step against the links",
    { "upgrades/doc/upgrade_v1_from_v2.ts": IDLE },
    "WRONG_DIRECTION",
    "downgrade_v1_from_v2.ts",
  ],
  ["a step that does not parse", { [STEP]: "export default (" }, "BAD_STEP"],
  ["a step with no default export", { [STEP]: "export const up = 1;" }, "BAD_STEP", "default export"],
  ["a step in no type's folder", { "upgrades/docs/upgrade_v2_from_v1.ts": IDLE }, "MISPLACED_STEP", "upgrades/doc/"],
  ["a step beside its schema", { "schemas/doc/2/upgrade_v2_from_v1.ts": IDLE }, "MISPLACED_STEP"],
  ["a backup", { [`${STEP}.bak`]: IDLE }, "(MISNAMED_STEP)"],
  ["a schema that is not JSON", { "schemas/doc/1/schema.json": "{,}" }, "BAD_SCHEMA", "column 2"],
  ["a schema that is null", { "schemas/doc/1/schema.json": "null" }, "BAD_SCHEMA BAD_SCHEMA"],
  ["a misspelt type", second({ properties: { a: { type: "strnig" } } }), "BAD_SCHEMA", "/properties/a/type"],
  ["draft-03's required", second({ properties: { a: { required: true } } }), "BAD_SCHEMA", "/properties/a/required"],
  ["draft-04's bounds in draft-07", second({ minimum: 0, exclusiveMinimum: true }), "BAD_SCHEMA"],
  ["draft-04's bounds in draft-04", second({ $schema: DRAFT_4, minimum: 0, exclusiveMinimum: true }), ""],
  ...["draft-06", "draft/2019-09", "draft/2020-12"].map((it): [string, Files, string] => [
    `a negative length in ${it}`,
    second({ $schema: `https://json-schema.org/${it}/schema`, minLength: -1 }),
    "BAD_SCHEMA",
  ]),
  ["a missing reference", second({ $ref: "absent.json" }), "BAD_SCHEMA", "absent.json"],
  [
    "a fault in a shared file",
    { ...second({ $ref: "_shared/a.json" }), "schemas/_shared/a.json": { minItems: -1 } },
    "BAD_SCHEMA",
    "_shared/a.json",
  ],
  [
    "a key that stands twice",
    { [SECOND]: JSON.stringify(schema("2", "1")).replace("{", '{"required":[],') },
    "DUPLICATE_KEY",
  ],
  [
    "a typo and an unknown format",
    second({ requried: [], format: "isbn", "x-owner": 1, self: {} }),
    "(LIKELY_TYPO) (UNCHECKED_FORMAT)",
  ],
  ["a bad match", { "schemas/doc/type.json": { match: { required: "a" } } }, "BAD_TYPE_SETTINGS"],
  ["deprecations", second({ deprecated: true, properties: { a: { deprecated: true } } }), "(DEPRECATED) (DEPRECATED)"],
  ["an optional marker", { [SECOND]: { ...schema("2", "1"), required: [] } }, "MARKER_NOT_REQUIRED"],
  [
    "no marker, with unversioned",
    { "schemas/doc/1/schema.json": { additionalProperties: false }, "schemas/doc/type.json": { unversioned: "1" } },
    "(MARKER_NOT_REQUIRED)",
  ],
  [
    "a marker that each branch requires",
    {
      [SECOND]: {
        previousVersion: "1",
        oneOf: [schema("2", undefined, { required: ["a"] }), schema("2", undefined, { required: ["b"] })],
      },
    },
    "",
  ],
  ["another version's marker", marker({ const: "1" }), "WRONG_MARKER", "wants"],
  ["a pattern that refuses the marker", marker({ type: "string", pattern: "^1" }), "WRONG_MARKER"],
  ["a decorated or numeric marker", { ...marker({ const: "v2" }), "schemas/doc/1/schema.json": schema(1) }, ""],
  [
    "a closed schema without its marker",
    { [SECOND]: { previousVersion: "1", additionalProperties: false } },
    "WRONG_MARKER",
  ],
  [
    "consumer views",
    { "schemas/doc/1/schema.json": {}, [SECOND]: { previousVersion: "1" } },
    "(MARKER_NOT_REQUIRED)",
    "jsonSchemaVersions",
  ],
  [
    "consumer views with an example",
    {
      "schemas/doc/1/schema.json": {},
      [SECOND]: { previousVersion: "1" },
      "schemas/doc/1/examples/a.json": { jsonSchemaVersions: ["1"] },
    },
    "",
  ],
  [
    "an invalid example",
    { "schemas/doc/1/examples/a.json": {}, "schemas/doc/1/examples/b.json": "{" },
    "INVALID_EXAMPLE INVALID_EXAMPLE",
  ],
  [
    "another version's example",
    { "schemas/doc/1/examples/a.json": { schemaVersion: "2" } },
    "INVALID_EXAMPLE",
    "move the file",
  ],
  [
    "an example that does not reach a draft",
    {
      ...second({ required: ["a"] }),
      current_version: "doc 1",
      "schemas/doc/1/examples/a.json": { schemaVersion: "1" },
    },
    "EXAMPLE_FAILS",
  ],
];

test.each(CASES)("%s", async (_, changes, expected, words = "") => {
  const report = await check(repository(changes));
  expect(summary(report), JSON.stringify(report.findings)).toBe(expected);
  expect(JSON.stringify(report.findings)).toContain(words);
  expect(report.ok).toBe(!/(?:^| )[A-Z]/.test(expected));
});

test("names that nearly fit are reported; helpers and tests are not", async () => {
  const near =
    "upgrade_2_from_1.ts upgrade_v2_form_v1.ts upgarde_v2_from_v1.ts Upgrade_v2_from_v1.ts upgrade-v2-from-v1.ts upgrade_v1_to_v2.ts upgrade_v3_from_v2.ts upgrade_v2_from_v1.tx upgrade_v2_from_v1.ts.txt upgrade_v2.ts v2_from_v1.ts upgradeV2FromV1.ts downgrade_v1_from_2.json";
  const fine =
    "isbn.ts upgrade-helpers.ts upgrade_v2_from_v1.test.ts upgrade_v2_from_v1.d.ts upgrade_v2_from_v1.table.json upgrade_v2_from_v1.md test_upgrade_v2_from_v1.py convert_from_v1.ts isbn10_from_isbn13.ts README.md __tests__/upgrade_v2_from_v1.ts lib/v2.ts";
  const files = (names: string) => names.split(" ").map((name) => `upgrades/doc/${name}`);
  const { findings } = await check(
    repository(Object.fromEntries(files(`${near} ${fine}`).map((file) => [file, IDLE]))),
  );
  expect(findings.map(({ file }) => file).sort()).toEqual(files(near).sort());
});

test("every fault comes at once", async () => {
  const root = repository({
    current_version: "doc 9\nghost 1\n",
    "schemas/doc/1/schema.json": schema("1", "2"),
    "schemas/doc/3/schema.json": schema("3", "2", { minimum: "a" }),
    "schemas/doc/4/notes.txt": "",
    "schemas/doc/type.json": { versionat: 1 },
    "schemachain.lock": "<<<<<<<",
  });
  const { status, stdout } = await schemachain(["check"], { cwd: root });
  expect(status).toBe(1);
  for (const code of "UNKNOWN_CURRENT_VERSION UNKNOWN_TYPE CYCLE BAD_SCHEMA MISSING_SCHEMA MISSING_STEP BAD_TYPE_SETTINGS BAD_LOCK".split(
    " ",
  )) {
    expect(stdout).toContain(`error ${code} in `);
  }
});

test("a step that prints, exits or never answers does not spoil the report", async () => {
  const example = (label: string) => ({ [`schemas/doc/${label}/examples/a.json`]: { schemaVersion: label } });
  const root = folder({
    ...chain(
      'import fs from "node:fs"; console.log("a"); export default () => { fs.writeSync(1, "b"); process.exit(0); };',
      "() => new Promise(() => {})",
      "() => new Promise(() => {})",
    ),
    ...example("1"),
    ...example("2"),
    ...example("3"),
  });
  const result = await schemachain(["check", "--json"], { cwd: root });
  expect(summary(result.json)).toBe("EXAMPLE_FAILS EXAMPLE_FAILS EXAMPLE_FAILS");
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining("a\nb") });
});

test("a step that leaves a timer running does not keep check from ending", async () => {
  const cwd = repository({ [STEP]: `setInterval(() => {}, 1000); ${IDLE}`, ...marker({ const: "1" }) });
  expect(await schemachain(["check"], { cwd })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("1 error"),
  });
});

test("--languages asks for twins, and --strict fails on a warning", async () => {
  const cwd = repository(second({ format: "isbn" }));
  const statusOf = async (...flags: string[]) => (await schemachain(["check", ...flags], { cwd })).status;
  expect([await statusOf(), await statusOf("--strict"), await statusOf("--languages", "ts,py")]).toEqual([0, 1, 1]);
  expect((await schemachain(["check"], { cwd: folder() })).status).toBe(2);
});
