import { rmSync, symlinkSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { loadModuleStep } from "../../src/repository/steps/module-step.js";
import { compiledAhead } from "../../src/repository/steps/compile-ahead.js";
import { parseStepFile } from "../../src/repository/folders/step-files.js";
import { folder, writeFiles, type Files } from "../support/folders.js";

const is = (value: number) => `export const k = ${value};`;
const from = (name: string) => `export { k } from "${name}";`;
const alias = (file: string) => ({ compilerOptions: { paths: { "@k": [file] } } });
const fields = (on: boolean) => ({ compilerOptions: { useDefineForClassFields: on } });

/** A value that starts with `->` is a link. */
function put(root: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    if (typeof content === "string" && content.startsWith("->")) {
      rmSync(path.join(root, name), { force: true });
      symlinkSync(content.slice(2), path.join(root, name));
    } else writeFiles(root, { [name]: content });
  }
}

test.each<[string, Files, Files]>([
  ["a linked helper", { "step.ts": from("./h.js"), "h.ts": "->one/k.ts" }, { "h.ts": "->two/k.ts" }],
  ["a linked folder", { "step.ts": from("./lib/k"), lib: "->one" }, { lib: "->two" }],
  ["a linked step", { "step.ts": "->one/k.ts" }, { "step.ts": "->two/k.ts" }],
  ["a file that takes over from a folder", { "step.ts": from("./h"), "h/index.ts": is(1) }, { "h.ts": is(2) }],
  [
    "a folder's main file",
    { "step.ts": from("./h"), "h/package.json": { main: "../one/k.ts" } },
    { "h/package.json": { main: "../two/k.ts" } },
  ],
  [
    "a link on the way to a folder's main file",
    { "step.ts": from("./h"), "h/package.json": { main: "dist/k.ts" }, "h/dist": "->../one" },
    { "h/dist": "->../two" },
  ],
  [
    "a main file that was missing",
    { "step.ts": from("./h"), "h/package.json": { main: "dist/i.js" }, "h/index.js": is(1) },
    { "h/dist/i.js": is(2) },
  ],
  [
    "an alias",
    { "step.ts": from("@k"), "tsconfig.json": alias("./one/k.ts") },
    { "tsconfig.json": alias("./two/k.ts") },
  ],
  [
    "a setting that tsconfig.json inherits",
    {
      "step.ts": "class A { a?: number } export const k = Object.keys(new A()).length + 1;",
      "tsconfig.json": { extends: "./base" },
      "base.json": fields(false),
    },
    { "base.json": fields(true) },
  ],
])("a step is compiled again after a change to %s", async (_, before, after) => {
  const root = folder({ "one/k.ts": is(1), "two/k.ts": is(2) });
  put(root, before);
  // What was written just now is not cached at all.
  await sleep(40);
  expect(compiledAhead(path.join(root, "step.ts"))!.exports).toMatchObject({ k: 1 });
  put(root, after);
  expect(compiledAhead(path.join(root, "step.ts"))!.exports).toMatchObject({ k: 2 });
});

test("a program that loads an edited step again gets the new one, also from a loader", async () => {
  const name = "upgrade_v2_from_v1.ts";
  const step = (value: number) => `export default () => ({ k: ${value}, place: __dirname });`;
  const root = folder({ [name]: step(1) });
  const load = async () =>
    JSON.stringify(await loadModuleStep(parseStepFile(path.join(root, name))!), (_, it) =>
      typeof it === "function" ? it({}, {}) : it,
    );
  expect(await load()).toContain('"k":1');
  writeFiles(root, { [name]: step(2) });
  expect(await load()).toContain('"k":2');
});
