import { openedFrom } from "../library/open-repository.js";
import type { ChangeOptions, ReadOptions, Report, Source, UpgradeAllOptions, ValidateAllOptions } from "./api.js";
import { taskOptions, type Task } from "./tasks/task.js";
import type { UndoOptions, UndoReport } from "./undo/api.js";

/** Any repository from `openRepository`, whatever its types. */
type Opened = { validate: unknown };

/** The engine is loaded on the first call: an application that only upgrades on read never pays for it. */
async function start(repository: Opened, source: Source, task: Task, options: ChangeOptions): Promise<Report> {
  const { run } = await import("./run.js");
  return run(openedFrom(repository), source, task, options);
}

/** Upgrades every document of a source. Without `write` or `out` it is a rehearsal, and writes nothing. */
export function upgradeAll(repository: Opened, source: Source, options: UpgradeAllOptions = {}): Promise<Report> {
  return start(repository, source, { name: "upgrade", ...taskOptions(options), to: options.to }, options);
}

/** As `upgradeAll`, along downgrade steps. */
export function downgradeAll(
  repository: Opened,
  source: Source,
  options: UpgradeAllOptions & { to: string },
): Promise<Report> {
  return start(repository, source, { name: "downgrade", ...taskOptions(options), to: options.to }, options);
}

/** Validates every document of a source against its own version. */
export function validateAll(repository: Opened, source: Source, options: ValidateAllOptions = {}): Promise<Report> {
  return start(repository, source, { name: "validate", ...taskOptions(options), as: options.as }, readOnly(options));
}

/** Counts the documents of a source per type and version. */
export function statusOf(repository: Opened, source: Source, options: ReadOptions = {}): Promise<Report> {
  return start(repository, source, { name: "status", ...taskOptions(options) }, readOnly(options));
}

/** Puts back what a run with `write` changed. What was edited since is left, and reported. */
export async function undoRun(repository: Opened, options: UndoOptions = {}): Promise<UndoReport> {
  const { undo } = await import("./undo/undo.js");
  return undo(openedFrom(repository).folder.root, options);
}

function readOnly(options: ReadOptions): ChangeOptions {
  return { ...options, write: false, out: undefined, rejects: undefined };
}
