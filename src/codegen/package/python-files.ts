/* What the Python runner reads of a repository. */
import { readFileSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { findFiles } from "../../system/find-files.js";
import { isInside } from "../../system/real-path.js";
import { CURRENT_VERSION } from "../../repository/folders/current-versions.js";
import { errorIn, type Finding } from "../../repository/folders/finding.js";
import type { RepositoryFolder, TypeFolder } from "../../repository/folders/type-folder.js";
import { stepPlans } from "../../repository/model/step-plans.js";
import { pythonFilesOf } from "../../repository/steps/imports.js";
import { languageOf } from "../../repository/steps/languages.js";
import { originsOf } from "../bundle/make-bundle.js";

const NOT_FOR_PYTHON = ["*.{js,ts,mjs,mts,cjs,cts}", "test_*.py", "*_test.py", "conftest.py", "*.{test,spec}.*"];

/** The steps of a type that Python cannot run. */
export function pythonFaults(type: TypeFolder): Finding[] {
  return stepPlans(type).flatMap(({ patch, twins }) => {
    const [{ name, path: place }] = twins;
    const file = type.repository.relative(place);
    if (!patch && !twins.some((twin) => languageOf(twin) === "py"))
      return errorIn(file, "MISSING_TWIN", `Python cannot run ${name}. Write a Python twin, or a patch.`);
    try {
      patch?.program();
      return [];
    } catch (error) {
      if (error instanceof SchemachainError) return errorIn(file, error.code, error.message);
      throw error;
    }
  });
}

/**
 * A copy of the repository with just these types. A reference may lead out of it, so the paths start at a folder that
 * holds all files, and `root` is the repository's own path from there.
 */
export function repositoryCopy(folder: RepositoryFolder, types: TypeFolder[]) {
  const below = (place: string, pattern: string, ignore: string[]): string[] =>
    findFiles(place, pattern, ignore).map((file) => path.join(place, file));
  const schemas = below(folder.schemas.folder, "**", ["*/*/examples/**"]).filter((file) => {
    const type = folder.typeAround(file);
    return !type || types.includes(type);
  });
  const sources = types.flatMap((type) => [
    ...originsOf(type).flatMap(({ file }) => (path.isAbsolute(file) ? file : [])),
    // A step may read a table that is kept beside it.
    ...below(type.stepsFolder, "*", NOT_FOR_PYTHON),
    ...type.steps.flatMap((step) => (languageOf(step) === "py" ? pythonFilesOf(step.path, folder.root) : [])),
  ]);
  let top = folder.root;
  while (!sources.every((file) => isInside(top, file)) && top !== path.dirname(top)) top = path.dirname(top);
  const fromTop = (file: string): string => path.relative(top, file).split(path.sep).join("/");
  const files = new Map<string, string | Uint8Array>(
    [...schemas, ...sources].map((it) => [fromTop(it), readFileSync(it)]),
  );
  const current = types.map(({ name, current }) => (current === undefined ? "" : `${name} ${current}\n`));
  files.set(fromTop(path.join(folder.root, CURRENT_VERSION)), current.join(""));
  return { root: fromTop(folder.root), files };
}
