import { cpSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { expect, test } from "vitest";
import { schemachain, start } from "../support/command.js";
import { folder, projectRoot, read, readJson } from "../support/folders.js";
import { withoutPython } from "../support/python.js";
import { linkPackage } from "../support/typescript.js";

const tsx = createRequire(import.meta.url).resolve("tsx/cli");

/** What a team would have after copying the scripts. */
function team() {
  const root = folder({ "package.json": { type: "module" } });
  for (const name of ["current_version", "schemas", "upgrades", "scripts", "examples/books.ndjson"]) {
    cpSync(path.join(projectRoot, name), path.join(root, name), { recursive: true });
  }
  linkPackage(root);
  const script = (name: string, ...args: string[]) =>
    start(process.execPath, [tsx, `scripts/${name}.ts`, ...args], { cwd: root }).done;
  return { root, script };
}

test("the root, less its Python twins, passes check with no warning, and its types are current", async () => {
  expect((await schemachain(["check", "--json"], { cwd: withoutPython(projectRoot) })).json.findings).toEqual([]);
  expect((await schemachain(["types", "--check"], { cwd: projectRoot })).status).toBe(0);
});

test("the sample books upgrade with no loss", async () => {
  const { json } = await schemachain(["upgrade", "examples/books.ndjson", "--json"], { cwd: projectRoot });
  expect(json).toMatchObject({ total: 12, upgraded: 10, current: 2, failed: 0, losses: [] });
});

test("upgrade-all rehearses, then writes", async () => {
  const { root, script } = team();
  const before = read(root, "examples/books.ndjson");
  expect((await script("upgrade-all", "examples/books.ndjson")).stdout).toContain("10 to upgrade");
  expect(read(root, "examples/books.ndjson")).toBe(before);
  expect((await script("upgrade-all", "examples/books.ndjson", "--write")).status).toBe(0);
  expect(read(root, "examples/books.ndjson").match(/"schemaVersion":"2.0.0"/g)).toHaveLength(12);
});

test("run-step takes exactly one step", async () => {
  const { script } = team();
  const step = "upgrades/book/upgrade_v1.1.0_from_v1.0.7.ts";
  const { json } = await script("run-step", step, "schemas/book/1.0.7/examples/middlemarch.json");
  expect(json).toMatchObject({ schemaVersion: "1.1.0", isbn10: "0000144517", isbn13: "9780000144515" });
  const older = await script("run-step", step, "schemas/book/1.0.0/examples/the-odyssey.json");
  expect(older).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("takes 1.0.7") });
});

test("codegen writes what the command writes", async () => {
  const { root, script } = team();
  expect((await script("codegen", "--check")).status).toBe(1);
  expect((await script("codegen")).status).toBe(0);
  expect(read(root, "generated/book.ts")).toBe(read(projectRoot, "generated/book.ts"));
});

test("the Node and Python packages have one version", () => {
  const { version } = readJson(projectRoot, "package.json");
  expect(read(projectRoot, "python/pyproject.toml")).toContain(`version = "${version}"`);
});
