import { openChain, type Opened } from "../../library/open.js";
import { isStop } from "../../system/stopping.js";
import type { Report } from "../api.js";
import type { Task } from "../tasks/task.js";
import { reportOf } from "./report.js";
import { Tally } from "./tally.js";

/** The report of `run`, or an empty one if that was stopped while it connected or listed. */
export function evenIfStopped(
  opened: Opened,
  task: Task,
  signal: AbortSignal | undefined,
  run: Promise<Report>,
): Promise<Report> {
  return run.catch((error: unknown) => {
    if (!isStop(error, signal)) throw error;
    return reportOf(new Tally(), task, opened.folder, openChain(opened), { stopped: "signal", watchedLosses: false });
  });
}
