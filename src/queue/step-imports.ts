import { readFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import type * as Esbuild from "esbuild";
import { statOf } from "../files/draft.js";
import { member } from "../json/value.js";
import { load } from "../platform/modules.js";
import { readJsonFile } from "../platform/text-files.js";
import type { RepositoryFolder } from "../repository/folder.js";
import { commandsOf, languageOf } from "../steps/languages.js";

export interface Imports {
  files: Set<string>;
  /** The installed version of each npm package; null where it is not installed. */
  packages: Map<string, unknown>;
}

const isFile = (file: string): boolean => statOf(file)?.isFile() === true;

/** What a repository's steps import, found without running them. */
export function importsOf(folder: RepositoryFolder): Imports {
  const found: Imports = { files: new Set(), packages: new Map() };
  for (const step of folder.types.flatMap((type) => type.steps)) {
    const language = languageOf(step);
    if (language === "ts") addModule(step.path, found);
    else if (language === "py") addPython(step.path, [path.dirname(step.path), folder.root], found.files);
    else {
      const words = commandsOf(folder).get(step.extension) ?? [];
      const hosts = words.filter((word) => !path.isAbsolute(word)).map((word) => path.join(folder.root, word));
      for (const host of hosts.filter(isFile)) found.files.add(host);
    }
  }
  return found;
}

function addModule(step: string, { files, packages }: Imports): void {
  for (const [input, { imports }] of Object.entries(inputsOf(step))) {
    const file = path.resolve(path.dirname(step), input);
    if (isFile(file)) files.add(file);
    for (const { path: specifier, external } of imports) {
      const name = /^(?:@[^/]+\/)?\w[^/]*/.exec(specifier)?.[0];
      if (external && name && !isBuiltin(specifier)) packages.set(name, versionOf(name, file));
    }
  }
}

/** A step that does not compile has none, which tells it from one that does. */
function inputsOf(step: string): Esbuild.Metafile["inputs"] {
  try {
    const { metafile } = (load("esbuild") as typeof Esbuild).buildSync({
      entryPoints: [step],
      absWorkingDir: path.dirname(step),
      bundle: true,
      packages: "external",
      platform: "node",
      format: "esm",
      metafile: true,
      write: false,
      logLevel: "silent",
    });
    // The inputs also list imports of types, which are gone when the step runs.
    const kept = new Set(Object.values(metafile.outputs).flatMap(({ imports }) => imports.map((it) => it.path)));
    for (const input of Object.values(metafile.inputs)) input.imports = input.imports.filter((it) => kept.has(it.path));
    return metafile.inputs;
  } catch {
    return {};
  }
}

function versionOf(name: string, importer: string): unknown {
  const folders = createRequire(importer).resolve.paths(name) ?? [];
  const manifest = folders.map((folder) => path.join(folder, name, "package.json")).find(isFile);
  return manifest === undefined ? null : (member(readJsonFile(manifest), "version") ?? "");
}

const PYTHON_IMPORT =
  /(?:^|[:;])[ \t]*(?:from[ \t]+(\.*)([\w.]*)[ \t]+)?import\b[ \t]*(\([^)]*\)|(?:\\\r?\n|[^\n;#])+)/gm;

/** Follows `import` statements to the files that they could mean, in the folders where the host looks first. */
function addPython(file: string, searchPath: string[], files: Set<string>, seen = new Set<string>()): void {
  if (seen.has(file)) return;
  seen.add(file);
  files.add(file);
  for (const [, dots = "", from = "", list = ""] of readFileSync(file, "utf8").matchAll(PYTHON_IMPORT)) {
    const bases = dots ? [path.join(file, "../".repeat(dots.length))] : searchPath;
    const names = list.replace(/#.*/g, "").split(",");
    for (const name of names.map((it) => /[\w.]+/.exec(it)?.[0] ?? "")) {
      const parts = `${from}.${name}`.split(".").filter(Boolean);
      const modules = bases.flatMap((base) => parts.map((_, end) => path.join(base, ...parts.slice(0, end + 1))));
      const candidates = modules.flatMap((module) => [`${module}.py`, path.join(module, "__init__.py")]);
      for (const imported of candidates.filter(isFile)) addPython(imported, searchPath, files, seen);
    }
  }
}
