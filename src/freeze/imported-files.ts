import { existsSync } from "node:fs";
import path from "node:path";
import type * as Esbuild from "esbuild";
import { SchemachainError, messageOf } from "../errors/error.js";
import { load } from "../platform/modules.js";
import { readTextFile } from "../platform/text-files.js";
import type { StepFile } from "../repository/step-files.js";
import { languageOf } from "../steps/languages.js";

/** A step's file, and the local files that it imports: to edit a helper is to edit the step. */
export function importedFiles(step: StepFile): string[] {
  const language = languageOf(step);
  return language === "ts" ? ofModule(step) : language === "py" ? ofPython(step.path) : [step.path];
}

/** Imports of types alone leave no trace here, so the generated types stay free to change. */
function ofModule(step: StepFile): string[] {
  const folder = path.dirname(step.path);
  try {
    const { metafile } = (load("esbuild") as typeof Esbuild).buildSync({
      entryPoints: [step.path],
      absWorkingDir: folder,
      bundle: true,
      packages: "external",
      platform: "node",
      format: "esm",
      preserveSymlinks: true,
      metafile: true,
      write: false,
      logLevel: "silent",
    });
    return Object.keys(metafile.inputs).map((input) => path.resolve(folder, input.replace(/ with \{.*\}$/, "")));
  } catch (cause) {
    throw new SchemachainError("BAD_REPOSITORY", `${step.name} cannot be read: ${messageOf(cause)}`, { cause });
  }
}

const PYTHON_IMPORT = /^[ \t]*(?:from[ \t]+(\S+)[ \t]+)?import[ \t]+(\([^)]*\)|.*)/gm;

/** Follows `import` lines to modules in or below the step's folder. */
function ofPython(step: string): string[] {
  const found = new Set([step]);
  for (const file of found) {
    for (const [, parent = "", names = ""] of readTextFile(file, (text) => [...text.matchAll(PYTHON_IMPORT)])) {
      const dots = /^\.*/.exec(parent)?.[0].length ?? 0;
      const base = dots === 0 ? path.dirname(step) : path.join(file, ...Array<string>(dots).fill(".."));
      const modules = [parent, ...names.split(",").map((name) => `${parent}.${/[\w.]+/.exec(name)?.[0] ?? ""}`)];
      for (const stem of modules.map((module) => path.join(base, ...module.split(".")))) {
        for (const it of [`${stem}.py`, path.join(stem, "__init__.py")]) if (existsSync(it)) found.add(it);
      }
    }
  }
  return [...found];
}
