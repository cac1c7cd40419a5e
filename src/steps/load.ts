import type { StepModel } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import type { RepositoryFolder } from "../repository/folder.js";
import type { StepFile } from "../repository/step-files.js";
import { MODULE_EXTENSIONS, loadModuleStep } from "./module-step.js";

export interface StepOptions {
  /** The interpreter for Python steps. */
  python?: string;
}

/** Whether a file that is named as a step holds code that can be run. */
export function isRunnable(file: StepFile, _repository: RepositoryFolder): boolean {
  return MODULE_EXTENSIONS.includes(file.extension);
}

/** Chooses among the files of one link. */
export function loadStep(
  twins: [StepFile, ...StepFile[]],
  _repository: RepositoryFolder,
  _options: StepOptions,
): Pick<StepModel, "file" | "load"> {
  const [step, rival] = twins;
  return {
    file: step.name,
    load() {
      if (!rival) return loadModuleStep(step);
      const message = `${step.name} and ${rival.name} are steps for the same link. Keep one.`;
      throw new SchemachainError("BAD_REPOSITORY", message, { step: step.name });
    },
  };
}
