import { rmSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { check } from "../../../src/checks/check/check.js";
import { freeze } from "../../../src/checks/freeze/freeze.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { schemachain } from "../../support/command.js";
import { folder, listFiles, projectRoot, read, readJson, writeFiles } from "../../support/folders.js";
import { chain, schema } from "../../support/repositories.js";

const FIRST = "schemas/doc/1/schema.json";
const HELPER = "upgrades/doc/same.ts";
const FILES = {
  ...chain('import type { X } from "../../generated/doc.js";\nexport { default } from "./same.js";\n', "(doc) => doc"),
  current_version: "doc 2  # stable\r\n",
  [FIRST]: schema("1", undefined, { properties: { id: { $ref: "../../_shared/id.json" } } }),
  "schemas/_shared/id.json": '{ "type": "integer", "maximum": 9007199254740993 }',
  [HELPER]: "export default (doc) => doc;\n",
};

const run = (root: string, accept?: string[]) => freeze(openFolder(root), { accept });
const findings = async (root: string) => (await check(root)).findings.map(({ code, file }) => `${code} ${file}`);

async function frozen(files = {}) {
  const root = folder({ ...FILES, ...files });
  await run(root);
  return root;
}

test("a lock of format 1 is still written, and still understood", async () => {
  const lock = read(projectRoot, "test/fixtures/lock-1.json");
  expect(readJson(await frozen(), "schemachain.lock")).toEqual({ ...JSON.parse(lock), coversSettings: true });
  expect(await findings(folder({ ...FILES, "schemachain.lock": lock }))).toEqual([]);
  expect(
    await findings(folder({ ...FILES, "schemachain.lock": lock, [HELPER]: "export default (it) => it;" })),
  ).toEqual([`FROZEN_EDITED ${HELPER}`]);
});

test("type.json is frozen, except by a lock from before it was", async () => {
  const settings = "schemas/doc/type.json";
  const root = folder({
    ...FILES,
    [settings]: { formats: false },
    "schemachain.lock": read(projectRoot, "test/fixtures/lock-1.json"),
  });
  expect(await findings(root)).toEqual([]);
  expect((await run(root)).changes).toEqual([{ kind: "added", file: settings }]);
  writeFiles(root, { [settings]: { formats: true } });
  expect(await findings(root)).toEqual([`FROZEN_EDITED ${settings}`]);
  expect((await run(root)).ok).toBe(false);
  const without = await frozen();
  writeFiles(without, { [settings]: { unversioned: "1" } });
  expect(await findings(without)).toContain(`FROZEN_ADDED ${settings}`);
});

test("a data file that a step reads is warned of, and one that it imports is frozen", async () => {
  const warnings = async (files: object) =>
    (await run(folder({ ...FILES, "upgrades/doc/rates.json": {}, ...files }))).warnings;
  const reading = (name: string) =>
    `import { readFileSync } from "node:fs";\nexport default (doc) => (readFileSync(${name}), doc);`;
  expect(await warnings({ [HELPER]: reading('new URL("./rates.json", import.meta.url)') })).toEqual([
    expect.stringContaining(`${HELPER} seems to read upgrades/doc/rates.json`),
  ]);
  expect(await warnings({ [HELPER]: reading("process.env.RATES") })).toEqual([expect.stringContaining("a file that")]);
  expect(await warnings({ "upgrades/doc/upgrade_v2_from_v1.py": 'R = open(HERE / "rates.json")' })).toEqual([
    expect.stringContaining(".py seems to read upgrades/doc/rates.json"),
  ]);
  expect(
    await warnings({ [HELPER]: 'import r from "./rates.json";\nexport default (doc) => ({ ...doc, r });' }),
  ).toEqual([]);
});

test("line ends, encoding, JSON layout and drafts do not count", async () => {
  const root = await frozen();
  writeFiles(root, {
    [FIRST]: Buffer.from(
      `\ufeff${JSON.stringify(Object.fromEntries(Object.entries(readJson(root, FIRST)).reverse()))}`,
      "utf16le",
    ),
    [HELPER]: "export default (doc) => doc;\r\n",
    "schemas/doc/3/schema.json": schema("3", "2", { title: "Draft" }),
    "upgrades/doc/upgrade_v3_from_v2.ts": "export default (it) => it;",
  });
  expect(await findings(root)).toEqual([]);
});

test("check says what was edited, removed and added; freeze takes only what is accepted", async () => {
  const [back, again] = ["ts", "js"].map((it) => `upgrades/doc/downgrade_v1_from_v2.${it}`) as [string, string];
  const root = await frozen({ [back]: "export default (doc) => doc;" });
  const lock = read(root, "schemachain.lock");
  rmSync(path.join(root, back));
  writeFiles(root, {
    "schemas/_shared/id.json": '{ "type": "integer", "maximum": 9007199254740992 }',
    [again]: "export default (doc) => doc;",
  });
  expect(await findings(root)).toEqual([
    "FROZEN_EDITED schemas/_shared/id.json",
    `FROZEN_REMOVED ${back}`,
    `FROZEN_ADDED ${again}`,
  ]);
  expect((await schemachain(["freeze"], { cwd: root })).status).toBe(1);
  expect(read(root, "schemachain.lock")).toBe(lock);
  await expect(run(root, ["schemas/doc/3/schema.json"])).rejects.toThrow("not a frozen file");
  await run(root, [back]);
  expect(await findings(root)).toEqual(["FROZEN_EDITED schemas/_shared/id.json"]);
  expect((await schemachain(["freeze", "--accept"], { cwd: root })).status).toBe(0);
  expect(await findings(root)).toEqual([]);
});

test("a Python step's helpers are frozen with it", async () => {
  const root = await frozen({
    "upgrades/doc/upgrade_v2_from_v1.py": "import json, first as f\nfrom .lib import (\n  second,\n)\n",
    ...Object.fromEntries(["first", "lib/second", "unused"].map((name) => [`upgrades/doc/${name}.py`, ""])),
  });
  const python = Object.keys(readJson(root, "schemachain.lock").files).filter((file) => file.endsWith(".py"));
  expect(python.map((file) => path.basename(file))).toEqual(["first.py", "second.py", "upgrade_v2_from_v1.py"]);
});

test("versions stay frozen when current_version goes back, and one released by hand is noticed", async () => {
  const root = await frozen();
  writeFiles(root, { current_version: "doc 1" });
  expect((await run(root)).versions).toEqual({ doc: ["1", "2"] });
  writeFiles(root, { current_version: "doc 3" });
  expect(await findings(root)).toEqual(["NOT_FROZEN schemachain.lock"]);
});

test.each([
  "",
  "{}",
  "[]",
  "<<<<<<< HEAD",
  '{"lockVersion":1}',
  '{"lockVersion":1,"versions":{},"files":{"a":1}}',
  '{"lockVersion":2}',
])("the lock %j is never read as an empty one", async (lock) => {
  const root = folder({ ...FILES, "schemachain.lock": lock });
  expect(await findings(root)).toEqual(["BAD_LOCK schemachain.lock"]);
  await expect(run(root, [])).rejects.toThrow(lock.includes("2") ? "Update schemachain" : "Restore it");
  expect(read(root, "schemachain.lock")).toBe(lock);
});

test("--release moves current_version only once check and verify pass", async () => {
  const step = "upgrades/doc/upgrade_v3_from_v2.ts";
  const root = folder({ ...FILES, [step]: "export default (" });
  const release = (label = "3") => schemachain(["freeze", "--release", "doc", label], { cwd: root });
  expect(await release()).toMatchObject({ status: 1, stdout: expect.stringContaining("BAD_STEP") });
  writeFiles(root, { [step]: "export default (doc) => doc.absent.member;" });
  expect(await release()).toMatchObject({ status: 1, stdout: expect.stringContaining("STEP_FAILED") });
  expect(listFiles(root)).not.toContain("schemachain.lock");
  expect(read(root, "current_version")).toBe(FILES.current_version);

  writeFiles(root, { [step]: "export default (doc) => doc;" });
  await schemachain(["types"], { cwd: root });
  expect((await release()).status).toBe(0);
  expect(read(root, "current_version")).toBe("doc 3  # stable\r\n");
  expect(readJson(root, "schemachain.lock").versions).toEqual({ doc: ["1", "2", "3"] });
  expect(read(root, "generated/doc.ts")).toContain("export type Doc = DocV3;");
  expect((await release("1")).status).toBe(2);
});
