import { SchemachainError } from "../errors/error.js";
import { isPointer } from "../json/pointer.js";
import type { LoadedStep } from "./model.js";

interface Exports {
  default?: unknown;
  consumes?: unknown;
}

/** The step in what a module exports. CommonJS interop may have wrapped it in a second `default`. */
export function stepFromModule(exports: unknown, file: string): LoadedStep {
  const outer = exports as Exports | undefined;
  const inner = outer?.default as Exports | undefined;
  const run = [inner, inner?.default, outer].find((candidate) => typeof candidate === "function");
  if (!run) {
    const message = `${file} has no default export that is a function. Add "export default (document) => …".`;
    throw new SchemachainError("STEP_FAILED", message, { step: file });
  }
  const consumes = outer?.consumes ?? inner?.consumes ?? [];
  if (!Array.isArray(consumes) || !consumes.every(isPointer)) {
    const message = `"consumes" in ${file} must be a list of JSON Pointers, such as ["/isbn"].`;
    throw new SchemachainError("STEP_FAILED", message, { step: file });
  }
  return { run: run as LoadedStep["run"], consumes, isModule: true };
}
