import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";
import { cached, sha256 } from "../../system/cache.js";
import { changedSince, stampOf, type Ingredients } from "./build-stamp.js";
import { buildStep } from "./build-step.js";
import { realRequire, reallyImport } from "./node-modules.js";
import { noteScript } from "./stacks.js";

interface Built {
  code: string;
  /** Its source map. */
  map: string;
}

interface Compiled extends Ingredients {
  /** Absent where the step needs a real loader. */
  built?: Built;
  /** Absent where it cannot be told later whether the code is still right. */
  stamp?: string;
}

/** What only a loader can give a module: its own place, and imports that are decided at run time. */
const NEEDS_LOADER = /import\.meta|__dirname|__filename|\b(?:import|require)\s*\(|createRequire/;

const REACHES_OUTSIDE =
  /\b(?:globalThis|global|process|fetch)\b|\brequire\("(?!(?:node:)?(?:assert|buffer|crypto|path|url|util)")/;

const COMMON_JS = {
  format: "cjs",
  target: "node20",
  supported: { "top-level-await": false },
  sourcemap: "external",
} as const;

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
  const { built } = compiled;
  if (built) {
    return {
      exports: evaluate(built, file),
      again: () => (REACHES_OUTSIDE.test(built.code) ? undefined : evaluate(built, file)),
    };
  }
  forgetIfEdited(compiled.files);
  return undefined;
}

/** A loader keeps its modules, and would give a program that opens the repository again the step as it once was. */
function forgetIfEdited(files: readonly string[]): void {
  const sums = files.map((file) => [file, sha256(readFileSync(file))] as const);
  if (sums.some(([file, sum]) => (loaded.get(file) ?? sum) !== sum)) {
    const { cache } = realRequire();
    // tsx's own copies have a query, which those that the program itself loaded have not. Bun has one copy for all.
    const isCopy = (key: string, file: string) => (process.versions.bun ? key === file : key.startsWith(`${file}?`));
    const copies = Object.keys(cache).filter((key) => files.some((file) => isCopy(key, file)));
    for (const key of copies) Reflect.deleteProperty(cache, key);
  }
  for (const [file, sum] of sums) loaded.set(file, sum);
}

/** The exports of a step that is compiled together with the packages that it imports. */
export function withPackages(file: string): unknown {
  return evaluate(buildStep(file, COMMON_JS), file);
}

/** The exports of a step that is compiled, with its packages, into one ES module. */
export function asEsModule(file: string): Promise<unknown> {
  const url = JSON.stringify(pathToFileURL(file).href);
  const place = { __filename: file, __dirname: path.dirname(file) };
  const define = Object.fromEntries(Object.entries(place).map(([name, value]) => [name, JSON.stringify(value)]));
  const built = buildStep(file, {
    format: "esm",
    sourcemap: "external",
    target: COMMON_JS.target,
    define: { ...define, "import.meta.url": url },
    banner: { js: `const require = process.getBuiltinModule("node:module").createRequire(${url});` },
  });
  const script = `data:text/javascript,${encodeURIComponent(built.code)}`;
  noteScript(script, file, built.map);
  return reallyImport(script);
}

function compile(file: string): Compiled {
  const began = Date.now();
  const { code, map, files, imports, requests } = buildStep(file, { ...COMMON_JS, packages: "external" });
  const standsAlone =
    imports.every(isBuiltin) && !files.some((input) => NEEDS_LOADER.test(readFileSync(input, "utf8")));
  const paths = requests.map(({ importer, name }) => path.resolve(path.dirname(importer), name));
  const ingredients = { files, requests: [file, ...paths] };
  const stamp = stampOf(ingredients);
  // Only the compiler knows where an alias leads.
  const isSure = requests.every(({ name }) => /^\.\.?(?:\/|$)/.test(name)) && !changedSince(began, ingredients);
  return { ...ingredients, built: standsAlone ? { code, map } : undefined, stamp: isSure ? stamp : undefined };
}

function evaluate(built: Built, file: string): unknown {
  const module = { exports: {} };
  // Under the file's own name, lines of the compiled code would pass for lines of the file.
  const filename = `${file}?compiled=${sha256(built.map).slice(0, 8)}`;
  noteScript(filename, file, built.map);
  // Bun's `compileFunction` would shift each line.
  const source = `(function (module, exports, require) {"use strict";${built.code}\n})`;
  const run: unknown = new Script(source, { filename }).runInThisContext();
  (run as (...parts: unknown[]) => void)(module, module.exports, realRequire(file));
  return module.exports;
}
