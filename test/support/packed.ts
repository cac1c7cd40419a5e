import { cpSync } from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { start, type Options } from "./command.js";
import { folder, projectRoot, read, readJson, writeFiles } from "./folders.js";
import { compileErrors } from "./typescript.js";

/** Runs a program that must succeed, outside the settings of the npm script that runs the tests. */
export async function succeed(program: string, args: string[], cwd: string) {
  const inherited = Object.keys(process.env).filter((name) => /^npm_(?:package|lifecycle|config_local)/.test(name));
  const env: Options["env"] = Object.fromEntries(inherited.map((it) => [it, undefined]));
  if (program === "npm") env.NODE_EXTRA_CA_CERTS = process.env.CA_CERTS_FOR_NPM || undefined;
  const result = await start(program, args, { cwd, env }).done;
  expect(result.status, `${program} ${args.join(" ")}\n${result.stdout}${result.stderr}`).toBe(0);
  return result;
}

export function copyOfProject(...without: string[]) {
  const copy = folder();
  const skipped = ["node_modules", ".git", ".schemachain", "test", ...without].map((it) => path.join(projectRoot, it));
  cpSync(projectRoot, copy, { recursive: true, filter: (file) => !skipped.includes(file) });
  return copy;
}

/** Packs a copy that has no `prepare` script, which would rebuild what other tests are running. */
export async function pack() {
  const copy = copyOfProject();
  writeFiles(copy, { "package.json": { ...readJson(copy, "package.json"), scripts: {} } });
  const [{ filename }] = (await succeed("npm", ["pack", "--json"], copy)).json;
  return path.join(copy, filename);
}

/** A new application with the package installed, and with a copy of the sample repository and documents. */
export async function application(source: string, samples = projectRoot) {
  // With the project's lock, npm finds the dependencies in its cache. It keeps only those that the package declares.
  const root = folder({
    "package.json": { private: true },
    "package-lock.json": read(projectRoot, "package-lock.json"),
  });
  await succeed("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", source], root);
  for (const name of ["current_version", "schemas", "upgrades"]) {
    cpSync(path.join(samples, name), path.join(root, name), { recursive: true });
  }
  writeFiles(root, { "examples/books.ndjson": read(projectRoot, "examples/books.ndjson") });
  return root;
}

const BOOK = '{ schemaVersion: "1.0.0", title: "Emma", author: "Jane Austen", isbn: "0-306-40615-2" }';
const REPORT = `console.log(repo.upgrade(${BOOK}).identifiers.isbn13)`;

/** Does the main job in an application, by the command and by the library. */
export async function expectMainJob(root: string, node = process.execPath) {
  const command = (...args: string[]) => succeed(node, ["node_modules/.bin/schemachain", ...args], root);
  expect((await command("upgrade", "examples/books.ndjson", "--write", "--json")).json).toMatchObject({ upgraded: 10 });
  expect((await command("status", "examples/books.ndjson", "--json")).json.versions).toEqual({ book: { "2.0.0": 12 } });
  await command("types");
  await command("check");

  const typed = `import { openRepository } from "schemachain";
    import "./generated/index.js";
    export const isbn = async (): Promise<string> => (await openRepository()).upgrade({}, { type: "book" }).identifiers.isbn13;`;
  writeFiles(root, {
    "esm.mjs": `import { openRepository } from "schemachain"; const repo = await openRepository(); ${REPORT};`,
    "common.cjs": `require("schemachain").openRepository().then((repo) => ${REPORT});`,
    "typed.ts": typed,
  });
  for (const file of ["esm.mjs", "common.cjs"])
    expect((await succeed(node, [file], root)).stdout).toBe("9780306406157\n");
  for (const type of ["commonjs", "module"]) {
    writeFiles(root, { "package.json": { ...readJson(root, "package.json"), type } });
    expect(compileErrors(root, ["typed.ts"])).toEqual([]);
  }
}
