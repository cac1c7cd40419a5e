import { existsSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { bundle } from "../../../src/codegen/bundle/bundle.js";
import { wrongKind } from "../../../src/codegen/bundle/module-kinds.js";
import { schemachain, start } from "../../support/command.js";
import { folder, read, writeFiles } from "../../support/folders.js";
import { RAISE, chain, counter } from "../../support/repositories.js";
import { compileErrors } from "../../support/typescript.js";

test("a CommonJS bundle serves require and import, with its types", async () => {
  const cwd = folder(counter());
  expect(await bundle(cwd, { out: path.join(cwd, "a.cjs") })).toMatchObject({ ok: true, findings: [] });
  writeFiles(cwd, {
    "app.mjs": `import { createRequire } from "node:module";
      import imported, { SchemachainError } from "./a.cjs";
      const required = createRequire(import.meta.url)("./a.cjs");
      const results = [imported, required, required.default].map((it) => it.upgrade({ schemaVersion: "1", n: 1 }).n);
      console.log(...results, imported.tryUpgrade({}).error instanceof SchemachainError);`,
    "app.cts": `import repository, { type Doc } from "./a.cjs"; export const doc: Doc = repository.upgrade({});`,
  });
  const run = start(process.execPath, ["--no-experimental-require-module", "app.mjs"], { cwd });
  expect((await run.done).stdout).toBe("2 2 2 true\n");
  expect(compileErrors(cwd, ["app.cts"], { skipLibCheck: false, skipDefaultLibCheck: true })).toEqual([]);
});

test("declarations that no bundle wrote are not replaced", async () => {
  const cwd = folder({ ...counter(), "a.d.cts": "// Mine" });
  await expect(bundle(cwd, { out: path.join(cwd, "a.cjs") })).rejects.toThrow("not from an earlier bundle");
  expect([read(cwd, "a.d.cts"), existsSync(path.join(cwd, "a.cjs"))]).toEqual(["// Mine", false]);
});

test("steps that CommonJS cannot hold are named", async () => {
  const cwd = folder(chain(`await 0; export default ${RAISE};`, "(doc) => ({ ...doc, at: import.meta.url })"));
  const out = path.join(cwd, "a.cjs");
  expect((await bundle(cwd, { out })).findings).toMatchObject([
    { file: "upgrades/doc/upgrade_v2_from_v1.ts", message: expect.stringContaining("uses a top-level await") },
    { file: "upgrades/doc/upgrade_v3_from_v2.ts", message: expect.stringContaining("uses import.meta") },
  ]);
  expect(existsSync(out)).toBe(false);
});

test("a .js file that would be read as CommonJS is written with a warning", async () => {
  const cwd = folder({ ...counter(), "package.json": {}, "esm/package.json": { type: "module" } });
  const { status, stdout } = await schemachain(["bundle", "--out", "lib/a.js", "--no-minify"], { cwd });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/WRONG_MODULE_KIND in lib.a\.js.*\.cjs.*Wrote/s)]);
  expect(["a.mjs", "a.cjs", "esm/lib/a.js"].flatMap((file) => wrongKind(path.join(cwd, file)))).toEqual([]);
});
