import { Chain } from "../engine/chain/chain.js";
import { QuickCopier } from "../engine/json/quick-copier.js";
import { chainModel } from "../repository/model/chain-model.js";
import type { RepositoryFolder } from "../repository/folders/type-folder.js";
import type { StepOptions } from "../repository/steps/load.js";

export interface OpenOptions extends StepOptions {
  /** How deeply a document may be nested. The default is 1,000 levels. */
  maxDepth?: number;
}

/** Where a repository was opened, and how. Threads and processes open it again from this. */
export interface Opened {
  folder: RepositoryFolder;
  options: OpenOptions;
}

export function openChain({ folder, options }: Opened): Chain {
  return new Chain(chainModel(folder, options), { ...options, copier: new QuickCopier(options.maxDepth) });
}
