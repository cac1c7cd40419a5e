import { isBuiltin } from "node:module";
import path from "node:path";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { readTextFile, isFile } from "../../system/text-files.js";
import type { StepFile } from "../folders/step-files.js";
import { buildStep } from "./build-step.js";
import { languageOf } from "./languages.js";

export interface Imports {
  /** The step's own file, and the local files that it imports at any depth. */
  files: string[];
  /** The names of npm packages. */
  packages: string[];
}

/** What a step imports, found without running it. Throws `BAD_REPOSITORY` where it cannot be read. */
export function importsOf(step: StepFile): Imports {
  const language = languageOf(step);
  if (language === "ts") return ofModule(step);
  if (language !== "py") return { files: [step.path], packages: [] };
  return { files: pythonFilesOf(step.path, path.join(step.path, "../../..")), packages: [] };
}

/** A Python file of the repository at `root`, and the local files that it imports at any depth. */
export function pythonFilesOf(file: string, root: string): string[] {
  const files = new Set<string>();
  addPython(file, [path.dirname(file), root], files);
  return [...files];
}

/** Imports of types alone leave no trace here, so the generated types stay free to change. */
function ofModule(step: StepFile): Imports {
  try {
    const { files, imports } = buildStep(step.path, { packages: "external", format: "esm", preserveSymlinks: true });
    const outside = imports.filter((it) => !isBuiltin(it));
    return { files, packages: outside.flatMap((it) => /^(?:@[^/]+\/)?\w[^/]*/.exec(it)?.[0] ?? []) };
  } catch (cause) {
    throw new SchemachainError("BAD_REPOSITORY", `${step.name} cannot be read: ${messageOf(cause)}`, { cause });
  }
}

const PYTHON_IMPORT =
  /(?:^|[:;])[ \t]*(?:from[ \t]+(\.*)([\w.]*)[ \t]+)?import\b[ \t]*(\([^)]*\)|(?:\\\r?\n|[^\n;#])+)/gm;

/** Follows `import` statements to the files that they could mean, in the folders where the host looks first. */
function addPython(file: string, searchPath: string[], files: Set<string>): void {
  if (files.has(file)) return;
  files.add(file);
  for (const [, dots = "", from = "", list = ""] of readTextFile(file, (text) => [...text.matchAll(PYTHON_IMPORT)])) {
    const bases = dots ? [path.join(file, "../".repeat(dots.length))] : searchPath;
    const names = list.replace(/#.*/g, "").split(",");
    for (const name of names.map((it) => /[\w.]+/.exec(it)?.[0] ?? "")) {
      const parts = `${from}.${name}`.split(".").filter(Boolean);
      const modules = bases.flatMap((base) => parts.map((_, end) => path.join(base, ...parts.slice(0, end + 1))));
      const candidates = modules.flatMap((module) => [`${module}.py`, path.join(module, "__init__.py")]);
      for (const imported of candidates.filter(isFile)) addPython(imported, searchPath, files);
    }
  }
}
