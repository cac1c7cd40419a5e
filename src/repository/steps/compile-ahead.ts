import { readFileSync, readdirSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { attempt } from "../../engine/errors/attempt.js";
import { cached, sha256 } from "../../system/cache.js";
import { buildStep } from "./build-step.js";
import { reallyImport } from "./really-import.js";

interface Compiled {
  /** Absent where the step needs a real loader. */
  code?: string;
  /** A checksum of each file that went into it. */
  inputs: Record<string, string>;
}

/** What only a loader can give a module: its own place, and imports that are decided at run time. */
const NEEDS_LOADER = /import\.meta|__dirname|__filename|\b(?:import|require)\s*\(|createRequire/;

const COMMON_JS = { format: "cjs", target: "node20", supported: { "top-level-await": false } } as const;

/** The exports of a step that imports only local files and Node's own modules; undefined for any other step. */
export function compiledAhead(file: string): unknown {
  const isFresh = (entry: string): boolean =>
    Object.entries((JSON.parse(entry) as Compiled).inputs).every(([input, sum]) => checksum(input) === sum);
  const { code } = JSON.parse(cached(`step ${file}`, () => JSON.stringify(compile(file)), isFresh)) as Compiled;
  return code === undefined ? undefined : evaluate(code, file);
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

/** Covers the files of the same stem too: a new `helper.ts` takes over an import that `helper.js` answered. */
function checksum(file: string): string | undefined {
  return attempt(() => {
    const stem = `${path.parse(file).name}.`;
    const rivals = readdirSync(path.dirname(file)).filter((name) => name.startsWith(stem));
    return sha256(readFileSync(file)) + rivals.sort().join("/");
  });
}

function compile(file: string): Compiled {
  const { code, files, imports } = buildStep(file, { ...COMMON_JS, packages: "external" });
  const standsAlone =
    imports.every(isBuiltin) && !files.some((input) => NEEDS_LOADER.test(readFileSync(input, "utf8")));
  const inputs = Object.fromEntries(files.map((input) => [input, checksum(input) ?? ""]));
  return standsAlone ? { code, inputs } : { inputs };
}

function evaluate(code: string, file: string): unknown {
  const module = { exports: {} };
  const run = compileFunction(`"use strict";${code}`, ["module", "exports", "require"], { filename: file });
  (run as (...parts: unknown[]) => void)(module, module.exports, createRequire(file));
  return module.exports;
}
