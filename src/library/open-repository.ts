import { SchemachainError } from "../engine/errors/error.js";
import type { DocumentTypes, Repository } from "./api.js";
import type { Opened, OpenOptions } from "./open.js";
import { createRepository } from "./repository.js";

const OPENED = Symbol.for("schemachain.opened");

/**
 * Opens the repository at `path`, by default the nearest one at or above the working folder. It rejects if the links
 * between versions are broken. Schemas and steps are compiled when a document first needs them.
 */
export async function openRepository<Types = DocumentTypes>(
  path?: string | URL,
  options: OpenOptions = {},
): Promise<Repository<Types>> {
  // All that needs Node is loaded only now, so that importing the package costs little and harms no bundled application.
  (await import("../system/modules.js")).packageRoot();
  const [{ openFolder }, { openChain }] = await Promise.all([
    import("../repository/folders/open-folder.js"),
    import("./open.js"),
  ]);
  const opened: Opened = { folder: openFolder(path), options };
  opened.folder.assertSound();
  return Object.defineProperty(createRepository<Types>(openChain(opened)), OPENED, { value: opened });
}

export function openedFrom(repository: object): Opened {
  const opened = (repository as { [OPENED]?: Opened })[OPENED];
  if (opened) return opened;
  throw new SchemachainError(
    "BAD_OPTION",
    "This needs a repository from await openRepository(); a bundle will not do.",
  );
}
