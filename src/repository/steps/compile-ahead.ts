import { readFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { cached, sha256 } from "../../system/cache.js";
import { changedSince, stampOf, type Ingredients } from "./build-stamp.js";
import { buildStep } from "./build-step.js";
import { reallyImport } from "./really-import.js";

interface Compiled extends Ingredients {
  /** Absent where the step needs a real loader. */
  code?: string;
  /** Absent where it cannot be told later whether the code is still right. */
  stamp?: string;
}

/** What only a loader can give a module: its own place, and imports that are decided at run time. */
const NEEDS_LOADER = /import\.meta|__dirname|__filename|\b(?:import|require)\s*\(|createRequire/;

const REACHES_OUTSIDE =
  /\b(?:globalThis|global|process|fetch)\b|\brequire\("(?!(?:node:)?(?:assert|buffer|crypto|path|url|util)")/;

const COMMON_JS = { format: "cjs", target: "node20", supported: { "top-level-await": false } } as const;

/** A checksum of each file that this thread has left to a loader. */
const loaded = new Map<string, string>();

/**
 * The exports of a step that imports only local files and Node's own modules; undefined for any other step. `again`
 * gives those of a second instance, unless the two could meet, or the step may act on the world outside.
 */
export function compiledAhead(file: string): { exports: unknown; again(): unknown } | undefined {
  const isFresh = (entry: string): boolean => {
    const compiled = JSON.parse(entry) as Compiled;
    return compiled.stamp === stampOf(compiled);
  };
  const compiled = JSON.parse(cached(`step ${file}`, () => JSON.stringify(compile(file)), isFresh)) as Compiled;
  const { code } = compiled;
  if (code !== undefined) {
    return {
      exports: evaluate(code, file),
      again: () => (REACHES_OUTSIDE.test(code) ? undefined : evaluate(code, file)),
    };
  }
  forgetIfEdited(compiled.files);
  return undefined;
}

/** A loader keeps its modules, and would give a program that opens the repository again the step as it once was. */
function forgetIfEdited(files: readonly string[]): void {
  const sums = files.map((file) => [file, sha256(readFileSync(file))] as const);
  if (sums.some(([file, sum]) => (loaded.get(file) ?? sum) !== sum)) {
    const { cache } = createRequire(import.meta.url);
    // tsx's own copies have a query, which those that the program itself loaded have not.
    const copies = Object.keys(cache).filter((key) => files.some((file) => key.startsWith(`${file}?`)));
    for (const key of copies) Reflect.deleteProperty(cache, key);
  }
  for (const [file, sum] of sums) loaded.set(file, sum);
}

/** The exports of a step that is compiled together with the packages that it imports. */
export function withPackages(file: string): unknown {
  return evaluate(buildStep(file, COMMON_JS).code, file);
}

/** The exports of a step that is compiled, with its packages, into one ES module. */
export function asEsModule(file: string): Promise<unknown> {
  const url = JSON.stringify(pathToFileURL(file).href);
  const place = { __filename: file, __dirname: path.dirname(file) };
  const define = Object.fromEntries(Object.entries(place).map(([name, value]) => [name, JSON.stringify(value)]));
  const { code } = buildStep(file, {
    format: "esm",
    target: COMMON_JS.target,
    define: { ...define, "import.meta.url": url },
    banner: { js: `const require = process.getBuiltinModule("node:module").createRequire(${url});` },
  });
  return reallyImport(`data:text/javascript,${encodeURIComponent(code)}`);
}

function compile(file: string): Compiled {
  const began = Date.now();
  const { code, files, imports, requests } = buildStep(file, { ...COMMON_JS, packages: "external" });
  const standsAlone =
    imports.every(isBuiltin) && !files.some((input) => NEEDS_LOADER.test(readFileSync(input, "utf8")));
  const paths = requests.map(({ importer, name }) => path.resolve(path.dirname(importer), name));
  const ingredients = { files, requests: [file, ...paths] };
  const stamp = stampOf(ingredients);
  // Only the compiler knows where an alias leads.
  const isSure = requests.every(({ name }) => /^\.\.?(?:\/|$)/.test(name)) && !changedSince(began, ingredients);
  return { ...ingredients, code: standsAlone ? code : undefined, stamp: isSure ? stamp : undefined };
}

function evaluate(code: string, file: string): unknown {
  const module = { exports: {} };
  const run = compileFunction(`"use strict";${code}`, ["module", "exports", "require"], { filename: file });
  (run as (...parts: unknown[]) => void)(module, module.exports, createRequire(file));
  return module.exports;
}
