import path from "node:path";
import { describe, expect, it } from "vitest";
import { openRepository } from "../../../src/index.js";
import { start } from "../../support/command.js";
import { failure } from "../../support/failure.js";
import { folder, projectRoot, type Files } from "../../support/folders.js";
import { chain, counter, schema } from "../../support/repositories.js";

const STEP = "upgrade_v2_from_v1.ts";
const open = (files: Files) => openRepository<object>(folder(files));
const old = () => ({ schemaVersion: "1", n: 1 });

describe("a step that goes wrong", () => {
  it.each([
    ["(doc) => { doc.n++; }", "STEP_FAILED", "returned nothing"],
    ['() => { throw "no isbn"; }', "STEP_FAILED", "no isbn"],
    ["() => { throw null; }", "STEP_FAILED", "null"],
    ["export const upgrade = (doc) => doc;", "STEP_FAILED", "no default export"],
    ["export default (doc => ;", "STEP_FAILED", "cannot be loaded"],
    ['import x from "./missing.js"; export default x;', "STEP_FAILED", "missing.js"],
    ['export const consumes = "isbn"; export default (doc) => doc;', "STEP_FAILED", "JSON Pointers"],
    ["(doc) => ({ ...doc, n: NaN })", "INVALID_OUTPUT", "NaN"],
    ["(doc) => ({ ...doc, n: new Map() })", "INVALID_OUTPUT", "Map"],
    ["(doc) => Object.assign(doc, { self: doc })", "INVALID_OUTPUT", "/self"],
    ["(doc) => [doc]", "INVALID_OUTPUT", "must be object"],
  ])("is named, with the cause: %s", async (step, code, words) => {
    const result = (await open(chain(step))).tryUpgrade(old(), { key: "k" });
    expect(result).toMatchObject({
      ok: false,
      error: { code, step: STEP, key: "k", message: expect.stringContaining(words) },
    });
  });

  it("keeps what it threw as the cause", async () => {
    const repo = await open(chain('async () => { throw new RangeError("late"); }'));
    await expect(repo.upgradeAsync(old(), { key: "k" })).rejects.toMatchObject({
      step: STEP,
      key: "k",
      cause: { name: "RangeError" },
    });
  });

  it("is caught by its own version's schema, though a later step would mend the result", async () => {
    const files = chain('(doc) => ({ ...doc, n: "1" })', "(doc) => ({ ...doc, n: 1 })");
    const repo = await open({
      ...files,
      "schemas/doc/2/schema.json": schema("2", "1", { properties: { n: { type: "number" } } }),
    });
    expect(failure(() => repo.upgrade(old()))).toMatchObject({ code: "INVALID_OUTPUT", step: STEP, pointer: "/n" });
  });
});

it("changes neither the caller's object nor a step's constant", async () => {
  const repo = await open(
    chain("const tags = []; export default (doc) => Object.assign(doc, { tags });", "(doc) => (doc.tags.push(1), doc)"),
  );
  const document = old();
  expect([repo.upgrade(document).tags, repo.upgrade(document).tags, document]).toEqual([[1], [1], old()]);
  const current = { schemaVersion: "3", inner: {} };
  expect(repo.upgrade(current).inner).not.toBe(current.inner);
});

it.each([
  "async (doc) => ({ ...doc, n: doc.n + 1 })",
  "const one = await Promise.resolve(1); export default (doc) => ({ ...doc, n: doc.n + one });",
])("waits for an asynchronous step, or says how to: %s", async (step) => {
  const script = `const repo = await (await import(process.argv[1])).openRepository();
    const old = ${JSON.stringify(old())};
    console.log(JSON.stringify([repo.tryUpgrade(old).error, await repo.upgradeAsync(old)]));`;
  const cwd = folder(chain(step, "(doc) => ({ ...doc, n: doc.n * 10 })"));
  const { json } = await start(
    process.execPath,
    ["--input-type=module", "-e", script, path.join(projectRoot, "dist/esm/index.js")],
    { cwd },
  ).done;
  expect(json).toMatchObject([
    { code: "ASYNC_STEP", step: STEP, message: expect.stringContaining("upgradeAsync") },
    { n: 20 },
  ]);
});

it("refuses two modules for one link, and ignores helpers and tests beside them", async () => {
  const beside = { "upgrades/doc/shared.ts": "", "upgrades/doc/upgrade_v2_from_v1.test.ts": "throw 1" };
  expect((await open({ ...counter(), ...beside })).upgrade(old()).n).toBe(2);
  const repo = await open({ ...counter(), "upgrades/doc/upgrade_v2_from_v1.js": "" });
  expect(failure(() => repo.upgrade(old()))).toMatchObject({
    code: "BAD_REPOSITORY",
    message: expect.stringContaining("Keep one"),
  });
});

describe.each([
  ["no package.json", {}],
  ["a CommonJS package.json", { "package.json": { type: "commonjs" } }],
  ["an ESM package.json", { "package.json": { type: "module" } }],
])("with %s", (_, manifest) => {
  const schemas = chain("", "", "", "");
  const files = {
    ...Object.fromEntries(Object.entries(schemas).filter(([name]) => !name.startsWith("upgrades"))),
    ...manifest,
    "node_modules/old-style/index.js": "module.exports = (n) => n * 2;",
    "node_modules/new-style/package.json": { type: "module", exports: { import: "./main.js" } },
    "node_modules/new-style/main.js": "export const triple = (n) => n * 3;",
    "upgrades/shared.ts": "export enum Step { Size = 1 }",
    [`upgrades/doc/${STEP}`]:
      'import { Step } from "../shared.js"; export default (doc: any) => ({ n: doc.n + Step.Size });',
    "upgrades/doc/upgrade_v3_from_v2.mts":
      'import double from "old-style"; export default (doc: any) => ({ n: double(doc.n) });',
    "upgrades/doc/upgrade_v4_from_v3.mjs":
      'import { triple } from "new-style"; export default (doc) => ({ n: triple(doc.n) });',
    "upgrades/doc/upgrade_v5_from_v4.cjs": 'module.exports = (doc) => ({ n: require("old-style")(doc.n) });',
  };

  it.each([
    ["require", "dist/cjs/index.js"],
    ["await import", "dist/esm/index.js"],
  ])("runs steps that import helpers and packages, through %s", async (load, entry) => {
    const script = `(async () => {
      const { openRepository, SchemachainError } = ${load}(process.argv[1]);
      const repo = await openRepository();
      console.log(JSON.stringify([repo.upgrade(${JSON.stringify(old())}), repo.tryUpgrade({}).error instanceof SchemachainError]));
    })()`;
    const { json } = await start(process.execPath, ["-e", script, path.join(projectRoot, entry)], {
      cwd: folder(files),
    }).done;
    expect(json).toEqual([{ n: 24, schemaVersion: "5" }, true]);
  });
});
