import { AsyncLocalStorage } from "node:async_hooks";
import type { ChildOptions, LoadedStep, StepContext } from "../../engine/chain/model.js";
import type { JsonObject } from "../../engine/json/value.js";
import { readTextFile } from "../../system/text-files.js";
import type { StepFile } from "../folders/step-files.js";
import type { RepositoryFolder } from "../folders/type-folder.js";
import { withKeptObjects } from "./kept-objects.js";
import { languageOf } from "./languages.js";
import { launchFor } from "./launch.js";
import type { StepOptions } from "./load.js";
import { Originals } from "./originals.js";
import { StepProcess } from "./step-process.js";

const DEFAULT_TIMEOUT = 60;
const MOST_LEVELS = 32;

/**
 * How many `context.upgrade` calls of other processes are waiting on the present work. A process that waits cannot
 * answer, so each level has processes of its own: a type may then embed itself.
 */
const level = new AsyncLocalStorage<number>();

const HARMLESS =
  "__future__|typing|collections|copy|dataclasses|datetime|decimal|functools|itertools|json|math|re|generated";
const REACHES_OUTSIDE = new RegExp(
  `\\bopen\\(|__import__|^\\s*(?:from|import) (?!(?:${HARMLESS})\\b[\\w.]*(?: import |\\s*$))`,
  "m",
);

/** Loads a step that runs in a process of its own: Python, or a language that the repository names a command for. */
export async function loadForeignStep(
  file: StepFile,
  repository: RepositoryFolder,
  { python, stepTimeout = DEFAULT_TIMEOUT }: StepOptions,
): Promise<LoadedStep> {
  const launch = launchFor(file, repository, python);
  const start = (): StepProcess => new StepProcess(file.name, launch, stepTimeout > 0 ? stepTimeout : Infinity);
  const processes: StepProcess[] = [];
  const processAt = (depth: number): StepProcess => (processes[depth] ??= start());
  const runIn = (pick: typeof processAt) => async (document: unknown, context: StepContext) => {
    const { type, from, to, key, settings, errors } = context;
    const depth = level.getStore() ?? 0;
    let originals: Originals | undefined;
    const result = await pick(depth).call(
      { context: { type, from, to, key, settings, errors }, document },
      (request) => {
        originals ??= new Originals(document);
        return level.run(depth + 1, upgradeChild, originals.take(request.upgrade), request, context);
      },
    );
    return withKeptObjects(originals ? originals.restoreIn(result) : result, document, file.name);
  };
  let second: StepProcess | undefined;
  const keepsToItself = languageOf(file) === "py" && readTextFile(file.path, (text) => !REACHES_OUTSIDE.test(text));
  const spare = () => (keepsToItself ? runIn(() => (second ??= start())) : undefined);
  return { run: runIn(processAt), spare, ...(await processAt(level.getStore() ?? 0).start()), wordsErrors: true };
}

async function upgradeChild(child: unknown, { type, to, from }: JsonObject, context: StepContext): Promise<unknown> {
  if ((level.getStore() ?? 0) > MOST_LEVELS) {
    throw new Error(`context.upgrade is nested more than ${MOST_LEVELS} levels deep. Walk the levels within the step`);
  }
  const options = { type: type ?? undefined, to: to ?? undefined, from: from ?? undefined };
  return context.upgradeAsync(child, options as ChildOptions);
}
