import { existsSync } from "node:fs";
import path from "node:path";
import { findFiles } from "../../system/find-files.js";
import { CURRENT_VERSION } from "../../repository/folders/current-versions.js";
import { newestOf } from "../../repository/folders/descent.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import { setCurrentVersion } from "./current-version.js";
import { NewFiles } from "./new-files.js";
import { regenerate } from "./regenerate.js";
import { SAMPLE } from "./templates.js";
import { SCHEMA_NAMES } from "../../schemas/linking/schema-text.js";

export interface InitReport {
  root: string;
  /** What the repository was started with; `existing` where there was one already. */
  start: "sample" | "schemas" | "empty" | "existing";
  /** Paths from the root. */
  files: string[];
  warnings: string[];
}

const HEADING = "# The stable version of each type. Later versions are drafts.\n";

/**
 * Starts a repository in `folder`: around the schemas that are there, or else with a sample type. It never changes
 * a file that exists.
 */
export async function init(folder: string, { empty = false }: { empty?: boolean } = {}): Promise<InitReport> {
  const root = path.resolve(folder);
  if (existsSync(path.join(root, CURRENT_VERSION))) return { root, start: "existing", files: [], warnings: [] };
  const start =
    findFiles(root, `schemas/[!_]*/*/{${SCHEMA_NAMES.join()}}`).length > 0 ? "schemas" : empty ? "empty" : "sample";
  const added = await NewFiles.adding(async (files) => {
    if (start === "sample") for (const [file, text] of Object.entries(SAMPLE)) files.add(path.join(root, file), text);
    files.add(path.join(root, CURRENT_VERSION), HEADING);
    for (const type of openFolder(root).types) {
      const [newest, rival] = newestOf(type);
      if (newest && !rival) await setCurrentVersion(root, type.name, newest.label);
    }
  });
  const repository = openFolder(root);
  const { files, warnings } = await regenerate(repository);
  return { root, start, files: [...added.map((file) => repository.relative(file)), ...files], warnings };
}
