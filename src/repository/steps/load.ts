import type { LoadedStep, MaybePromise, StepModel } from "../../engine/chain/model.js";
import { SchemachainError } from "../../engine/errors/error.js";
import type { RepositoryFolder } from "../folders/type-folder.js";
import type { StepFile } from "../folders/step-files.js";
import { commandsOf, languageOf } from "./languages.js";
import { loadModuleStep } from "./module-step.js";

export interface StepOptions {
  /** The interpreter for Python steps. By default that of the active virtual environment, else `python3`. */
  python?: string;
  /** The seconds that a step in another language may spend on one document. The default is 60; 0 is no limit. */
  stepTimeout?: number;
}

export type LoadObserver = (file: StepFile, load: () => MaybePromise<LoadedStep>) => MaybePromise<LoadedStep>;

let observer: LoadObserver = (_, load) => load();

/** From now on, each step that this thread loads passes through `given`. */
export function observeLoading(given: LoadObserver): void {
  observer = given;
}

const PREFERRED = ["ts", "py"];

/** Whether a file that is named as a step holds code that can be run. */
export function isRunnable(file: StepFile, repository: RepositoryFolder): boolean {
  const language = languageOf(file);
  return PREFERRED.includes(language) || (language !== "json" && commandsOf(repository).has(file.extension));
}

/** Chooses among the files of one link: a module, else Python, else the first by name. */
export function loadStep(
  twins: [StepFile, ...StepFile[]],
  repository: RepositoryFolder,
  options: StepOptions,
): Pick<StepModel, "file" | "load"> {
  const language = PREFERRED.find((it) => twins.some((twin) => languageOf(twin) === it)) ?? languageOf(twins[0]);
  const [step = twins[0], rival] = twins.filter((twin) => languageOf(twin) === language);
  return {
    file: step.name,
    load() {
      if (!rival) return loadTwin(step, repository, options);
      const message = `${step.name} and ${rival.name} are steps for the same link. Keep one.`;
      throw new SchemachainError("BAD_REPOSITORY", message, { step: step.name });
    },
  };
}

/** Loads one given runnable file, whatever twins it has. */
function loadTwin(file: StepFile, repository: RepositoryFolder, options: StepOptions): MaybePromise<LoadedStep> {
  return observer(file, () =>
    languageOf(file) === "ts"
      ? loadModuleStep(file, repository.root)
      : import("./foreign-step.js").then(({ loadForeignStep }) => loadForeignStep(file, repository, options)),
  );
}
