import { pathToFileURL } from "node:url";
import type * as TsxCjs from "tsx/cjs/api";
import type * as TsxEsm from "tsx/esm/api";
import type { LoadedStep, MaybePromise } from "../../engine/chain/model.js";
import { stepFromModule } from "../../engine/chain/step-module.js";
import { SchemachainError, codeOf, messageOf, reasonOf } from "../../engine/errors/error.js";
import { member } from "../../engine/json/value.js";
import type { StepFile } from "../folders/step-files.js";
import { asEsModule, compiledAhead, withPackages } from "./compile-ahead.js";
import { realRequire, reallyImport } from "./node-modules.js";
import { locate, noteRepository } from "./stacks.js";

export const MODULE_EXTENSIONS = [".ts", ".mts", ".cts", ".js", ".mjs", ".cjs"];

const AWAITS = /top-level await|require\(\) async module/i;

/**
 * Loads a TypeScript or JavaScript step. tsx does that, synchronously unless the module awaits at its top level.
 * Starting tsx takes longer than a small run, so a step that needs nothing of a loader is compiled ahead instead.
 * Bun has no hooks for tsx, and loads TypeScript itself.
 */
export function loadModuleStep({ name, path }: StepFile, root: string): MaybePromise<LoadedStep> {
  noteRepository(root);
  const fail = (cause: unknown): never => {
    const message = `${name} cannot be loaded: ${reasonOf(cause)}.`;
    throw new SchemachainError("STEP_FAILED", message, {
      step: name,
      cause,
      stack: isCompilers(cause) ? undefined : locate(cause),
    });
  };
  const stepOf = (exports: unknown, again?: () => unknown): LoadedStep => {
    let second: { exports: unknown } | undefined;
    const spare = () =>
      (second ??= { exports: again?.() }).exports ? stepFromModule(second.exports, name).run : undefined;
    const intended = member(exports, "intended") ?? member(member(exports, "default"), "intended");
    return { ...stepFromModule(exports, name), spare, locate, intended };
  };
  let loaded: { exports: unknown; again?: () => unknown };
  try {
    loaded = compiledAhead(path) ?? { exports: requireWithLoader(path) };
  } catch (error) {
    if (codeOf(error) !== "ERR_REQUIRE_ASYNC_MODULE" && !AWAITS.test(messageOf(error))) fail(error);
    return importWithLoader(path).then((module) => stepOf(module), fail);
  }
  return stepOf(loaded.exports, loaded.again);
}

/** A syntax error has its place in its message, and a stack that leads only to the compiler. */
const isCompilers = (thrown: unknown): boolean => Array.isArray(member(thrown, "warnings"));

function requireWithLoader(file: string): unknown {
  if (process.versions.bun) return realRequire(file)(file);
  try {
    return (realRequire()("tsx/cjs/api") as typeof TsxCjs).require(file, file);
  } catch (error) {
    // A package that exports itself to `import` alone is out of reach of a synchronous loader.
    if (codeOf(error) === "ERR_PACKAGE_PATH_NOT_EXPORTED") return withPackages(file);
    throw error;
  }
}

async function importWithLoader(file: string): Promise<unknown> {
  if (process.versions.bun) return reallyImport(pathToFileURL(file).href);
  const { tsImport } = (await reallyImport("tsx/esm/api")) as typeof TsxEsm;
  try {
    return (await tsImport(pathToFileURL(file).href, pathToFileURL(file).href)) as unknown;
  } catch (error) {
    // Unless a package.json or the extension says otherwise, tsx takes the file for CommonJS, which cannot await.
    if (AWAITS.test(messageOf(error))) return asEsModule(file);
    throw error;
  }
}
