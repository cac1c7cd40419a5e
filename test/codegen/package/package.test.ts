/* test/extended/applications installs the npm package, and test/extended/python the Python one. */
import { existsSync, rmSync, symlinkSync } from "node:fs";
import path from "node:path";
import { compileFunction, createContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { writePackage, type PackageOptions } from "../../../src/codegen/package/write-package.js";
import { schemachain, start } from "../../support/command.js";
import { database, record, storeOf } from "../../support/databases.js";
import { folder, listFiles, read, readJson, writeFiles } from "../../support/folders.js";
import { pythonChain } from "../../support/python.js";
import { counter } from "../../support/repositories.js";
import { compileErrors } from "../../support/typescript.js";

const snapshot = (root: string) => listFiles(root).map((file) => [file, read(root, file)]);

describe("an npm package", async () => {
  const repo = folder({
    ...counter(),
    current_version: "doc 2\n1\n",
    ...record("store", 1, { id: { type: "integer" }, n: { type: "number" } }, { keyPath: "id", required: ["id"] }),
    ...database(1, { shops: storeOf("store", 1) }),
  });
  const cwd = folder();
  const out = path.join(cwd, "node_modules/@acme/docs");
  const { json } = await schemachain(["package", "--repo", repo, "--out", out, "--name", "@acme/docs", "--json"]);

  test("works alone, by import and by require", async () => {
    expect(json).toMatchObject({ ok: true, version: "1.0.0", types: ["db", "doc", "store"], findings: [] });
    expect(Object.keys(readJson(out, "package.json")).join()).not.toMatch(/dependencies|scripts/i);
    writeFiles(cwd, {
      "app.mjs": `import { createRequire } from "node:module";
        const require = createRequire(import.meta.url);
        for (const load of [(name) => import(name), require]) {
          const { default: repository, upgradeOnRead, SchemachainError } = await load("@acme/docs");
          const read = async (key) => ({ key, body: key });
          const { get } = upgradeOnRead(repository, { id: "echo", read }, { type: "doc" });
          const { errors } = repository.validate({ schemaVersion: "1", n: "x" }, { type: "store", all: true });
          const isOurs = await get("{").catch((error) => error instanceof SchemachainError);
          const { openDatabase } = await load("@acme/docs/indexeddb");
          console.log((await get('{"schemaVersion":"1","n":1}')).n, errors.length, isOurs, typeof openDatabase);
        }
        console.log(require("@acme/docs/schemas/doc/2/schema.json").previousVersion);`,
    });
    const { stdout, stderr } = await start(process.execPath, ["--no-experimental-require-module", "app.mjs"], { cwd })
      .done;
    expect([stdout, stderr]).toEqual(["2 2 true function\n2 2 true function\n1\n", ""]);
    for (const file of listFiles(out)) expect(read(out, file), file).not.toContain(repo);
  });

  test("needs no global but the language's own, as under jsdom or React Native", () => {
    const context = createContext();
    const load = (file: string) => {
      const module = { exports: {} as any };
      compileFunction(read(out, file), ["module", "exports", "require"], { parsingContext: context })(
        module,
        module.exports,
        load,
      );
      return module.exports;
    };
    expect(load("index.js").repository.upgrade({ schemaVersion: "1", n: 1 }, { type: "doc" }).n).toBe(2);
  });

  test("has types that need nothing else, and the DOM's only for IndexedDB", () => {
    const server = `import main, { repository, upgradeOnRead, type Store as Shop } from "@acme/docs";
      import type { Store } from "@acme/docs/runtime";
      export const shop: Shop = main.upgrade({}, { type: "store" });
      export const read = (store: Store): Promise<Shop | undefined> => upgradeOnRead(repository, store, { type: "store" }).get("a");
      // @ts-expect-error
      export const id: string = shop.id;`;
    const page = `import repository from "@acme/docs";
      import { openDatabase } from "@acme/docs/indexeddb";
      const database = await openDatabase(repository);
      export const n: number | undefined = (await database.get("shops", 1))?.n;
      // @ts-expect-error
      (await database.raw()).nothing();`;
    writeFiles(cwd, { "server.mts": server, "server.cts": server, "page.mts": page });
    const options = { skipLibCheck: false, skipDefaultLibCheck: true };
    expect(compileErrors(cwd, ["server.mts", "server.cts"], options)).toEqual([]);
    expect(compileErrors(cwd, ["page.mts"], { ...options, lib: ["lib.es2023.d.ts", "lib.dom.d.ts"] })).toEqual([]);
  });

  test("is written again without what has gone, and with what its owner added", async () => {
    const written = readJson(out, "package.json");
    const added = { exports: { ...written.exports, "./notes": "./notes.txt" }, files: [...written.files, "notes.txt"] };
    const manifest = { ...written, ...added, version: "1.2.0", license: "MIT", main: "wrong.js" };
    writeFiles(out, { "package.json": manifest, "README.md": "Mine", "notes.txt": "Mine" });
    const report = await writePackage(repo, { out, name: "@acme/other", types: ["doc"], minify: false });
    expect(report).toMatchObject({ version: "1.2.0", findings: [{ code: "EDITED_FILE", severity: "warning" }] });
    expect(readJson(out, "package.json")).toEqual({ ...manifest, name: "@acme/other", main: "./index.js" });
    expect([read(out, "README.md"), read(out, "notes.txt")]).toEqual(["Mine", "Mine"]);
    expect(listFiles(path.join(out, "schemas"))).toEqual(["doc/1/schema.json", "doc/2/schema.json"]);
  });
});

describe("what is not the package's own", () => {
  const repo = folder(pythonChain("return doc"));
  const write = (out: string, options: Partial<PackageOptions> = {}) =>
    writePackage(repo, { out, name: "docs", lang: "py", ...options });

  test.each(["pyproject.toml", "README.md", "docs/__init__.py", ".schemachain-package.json"])(
    "%s stays",
    async (file) => {
      const out = folder({ [file]: "{}" });
      await expect(write(out)).rejects.toThrow("is not part of an earlier package");
      expect(snapshot(out)).toEqual([[file, "{}"]]);
    },
  );

  test("is not reached through a link, nor by a path in the list", async () => {
    const [out, other] = [folder(), folder({ "mine.txt": "Mine" })];
    await write(out);
    const list = readJson(out, ".schemachain-package.json");
    symlinkSync(other, path.join(out, "linked"), "junction");
    list.files.push("linked/mine.txt", path.relative(out, path.join(other, "mine.txt")));
    writeFiles(out, { ".schemachain-package.json": list });
    await write(out);
    rmSync(path.join(out, "docs/types"), { recursive: true });
    symlinkSync(other, path.join(out, "docs/types"), "junction");
    await expect(write(out)).rejects.toThrow("is not part of an earlier package");
    expect(snapshot(other)).toEqual([["mine.txt", "Mine"]]);
  });

  test("includes the repository, a file, and a package for another language", async () => {
    await expect(write(path.join(repo, "schemas/out"))).rejects.toThrow("part of a repository");
    await expect(write(repo)).rejects.toThrow("is a repository");
    await expect(write(path.join(repo, "current_version"))).rejects.toThrow("is a file");
    const out = folder();
    await write(out);
    await expect(write(out, { lang: "ts" })).rejects.toThrow("another language");
  });
});

test.each<Partial<PackageOptions>>([
  { name: "Docs" },
  { name: "../docs" },
  { name: "fs" },
  { version: "1" },
  { lang: "py", name: "@acme/docs" },
  { lang: "py", name: "class" },
  { lang: "py", version: '1"' },
])("%o is refused", async (options) => {
  const writing = writePackage(folder(counter()), { out: folder(), name: "docs", ...options });
  await expect(writing).rejects.toMatchObject({ code: "BAD_OPTION", message: expect.stringContaining("must be") });
});

test.each([
  ["py", counter(), "MISSING_TWIN"],
  ["ts", pythonChain("return doc"), "UNPORTABLE_STEP"],
] as const)("for %s, a step in the other language is named, and nothing is written", async (lang, files, code) => {
  const out = path.join(folder(), "out");
  expect(await writePackage(folder(files), { out, name: "docs", lang })).toMatchObject({
    ok: false,
    findings: [{ code }],
  });
  expect(existsSync(out)).toBe(false);
});
