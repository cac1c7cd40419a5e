import { Chain } from "../chain/chain.js";
import { SchemachainError } from "../errors/error.js";
import { QuickCopier } from "../json/quick-copier.js";
import { chainModel } from "../model/chain-model.js";
import { RepositoryFolder } from "../repository/folder.js";
import type { StepOptions } from "../steps/load.js";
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
    const opened: Opened = { folder: RepositoryFolder.open(path), options };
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
