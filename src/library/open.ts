import { Chain } from "../engine/chain/chain.js";
import { SchemachainError } from "../engine/errors/error.js";
import { QuickCopier } from "../engine/json/quick-copier.js";
import { chainModel } from "../repository/model/chain-model.js";
import { openFolder } from "../repository/folders/open-folder.js";
import type { RepositoryFolder } from "../repository/folders/type-folder.js";
import type { StepOptions } from "../repository/steps/load.js";
import type { DocumentTypes, Repository } from "./api.js";
import { createRepository } from "./repository.js";

export interface OpenOptions extends StepOptions {
  /** How deeply a document may be nested. The default is 1,000 levels. */
  maxDepth?: number;
}

/** Where a repository was opened, and how. Threads and processes open it again from this. */
export interface Opened {
  folder: RepositoryFolder;
  options: OpenOptions;
}

const OPENED = Symbol.for("schemachain.opened");

export function openChain({ folder, options }: Opened): Chain {
  return new Chain(chainModel(folder, options), { ...options, copier: new QuickCopier(options.maxDepth) });
}

/**
 * Opens the repository at `path`, by default the nearest one at or above the working folder. It rejects if the links
 * between versions are broken. Schemas and steps are compiled when a document first needs them.
 */
export function openRepository<Types = DocumentTypes>(
  path?: string | URL,
  options: OpenOptions = {},
): Promise<Repository<Types>> {
  return new Promise((resolve) => {
    const opened: Opened = { folder: openFolder(path), options };
    opened.folder.assertSound();
    resolve(Object.defineProperty(createRepository<Types>(openChain(opened)), OPENED, { value: opened }));
  });
}

export function openedFrom(repository: object): Opened {
  const opened = (repository as { [OPENED]?: Opened })[OPENED];
  if (opened) return opened;
  throw new SchemachainError(
    "BAD_OPTION",
    "This needs a repository from await openRepository(); a bundle will not do.",
  );
}
