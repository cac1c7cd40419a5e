import path from "node:path";
import { messageOf } from "../../engine/errors/error.js";
import { findFiles } from "../../system/find-files.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { writeTypes } from "../../codegen/types/write-types.js";

export interface Regenerated {
  /** Paths from the root. */
  files: string[];
  warnings: string[];
}

/**
 * Brings `generated/` up to date after a change, in the languages that it holds and in `wanted`. The change itself
 * has been made by then, so a failure here is only a warning.
 */
export async function regenerate(
  repository: RepositoryFolder,
  wanted: readonly string[] = ["ts"],
): Promise<Regenerated> {
  const result: Regenerated = { files: [], warnings: [] };
  for (const lang of ["ts", "py"] as const) {
    if (!wanted.includes(lang) && findFiles(repository.root, `generated/*.${lang}`).length === 0) continue;
    try {
      const { out, files, failures } = await writeTypes(repository, { lang });
      const written = files.filter(({ state }) => state === "stale" || state === "missing");
      result.files.push(...written.map(({ file }) => repository.relative(path.join(out, file))));
      result.warnings.push(...failures.map(({ type, message }) => `No types for ${type}: ${message}`));
    } catch (error) {
      result.warnings.push(`No types were generated: ${messageOf(error)}`);
    }
  }
  return result;
}
