/*
 * What users may rely on. A change to these snapshots must only add: a program written against one release keeps
 * working in every later one. After an addition, update them with `npm test -- test/surface --update`.
 */
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { schemachain } from "../support/command.js";
import { projectRoot, readJson } from "../support/folders.js";
import { describeExports } from "./describe-types.js";

const entries = Object.entries<any>(readJson(projectRoot, "package.json").exports).filter(
  ([, target]) => target.import,
);
const declarations = (file: string) => path.join(projectRoot, file.replace(/\.js$/, ".d.ts"));

const REPORTS = {
  "upgrade, downgrade, validate, status, views": "runs/api#Report",
  bundle: "codegen/bundle/bundle#BundleReport",
  catalog: "codegen/catalog/catalog#CatalogReport",
  check: "checks/check/check#CheckReport",
  diff: "repository/compare/compare#DiffReport",
  freeze: "checks/freeze/freeze#FreezeReport",
  "freeze --release": "cli/authoring/release#ReleaseReport",
  init: "cli/authoring/init#InitReport",
  new: "cli/authoring/new-version#NewReport",
  package: "codegen/package/write-package#PackageReport",
  producer: "cli/authoring/producer#ProducerReport",
  "runs, each of `runs` and `pruned`": "runs/journal/history#RunSummary",
  types: "codegen/types/write-types#TypesReport",
  undo: "runs/undo/api#UndoReport",
  verify: "checks/verify/report#VerifyReport",
  worker: "runs/queue/worker/serve#WorkerReport",
};

test("the exports are those of the snapshot", async () => {
  const modules = entries.map(([name, target]) => [
    path.posix.join("schemachain", name),
    { file: declarations(target.import) },
  ]);
  await expect(describeExports(Object.fromEntries(modules))).toMatchFileSnapshot("exports.txt");
});

test.each(entries)("%s has the same names in ESM and CommonJS", async (_, target) => {
  const imported = await import(/* @vite-ignore */ pathToFileURL(path.join(projectRoot, target.import)).href);
  const required = createRequire(import.meta.url)(path.join(projectRoot, target.require));
  expect(Object.keys(required).sort()).toEqual(Object.keys(imported).sort());
  expect(Object.keys(required)).not.toEqual([]);
});

test("the fields of --json reports are those of the snapshot", async () => {
  const modules = Object.entries(REPORTS).map(([command, place]) => {
    const [file, only] = place.split("#");
    return [command, { file: declarations(`dist/esm/${file}.js`), only }];
  });
  await expect(describeExports(Object.fromEntries(modules))).toMatchFileSnapshot("reports.txt");
});

test("every command has an example, and the flags of the snapshot", async () => {
  const commands = readdirSync(path.join(projectRoot, "src/cli/commands")).map((file) => path.parse(file).name);
  const overview = (await schemachain(["--help"])).stdout;
  expect([...overview.matchAll(/^ {2}schemachain (\w+)/gm)].map((match) => match[1]).sort()).toEqual(commands.sort());
  let listing = "";
  for (const command of commands) {
    const [usage = "", examples] = (await schemachain([command, "--help"])).stdout.split("Examples:");
    expect(examples, command).toContain(`schemachain ${command}`);
    const flags = [...usage.matchAll(/^ {2}(?:-\w, | {4})(--[\w-]+)/gm)].map((match) => `  ${match[1]}\n`);
    listing += `${usage.split("\n")[0]}\n${flags.sort().join("")}`;
  }
  await expect(listing).toMatchFileSnapshot("flags.txt");
});

test("--version is the package's", async () => {
  expect((await schemachain(["--version"])).stdout.trim()).toBe(readJson(projectRoot, "package.json").version);
});
