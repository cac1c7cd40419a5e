import { addAbortSignal } from "node:stream";
import type { Opened } from "../../library/open.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import type { ChangeOptions, Report, Source } from "../../runs/api.js";
import { isBucketUrl } from "../../runs/journal/homes/open-home.js";
import type { RunOptions } from "../../runs/outputs/plan.js";
import { refuse } from "../../runs/refuse.js";
import { run } from "../../runs/run.js";
import { sourceOptionsIn } from "../../runs/source-options.js";
import { changesDocuments, taskOptions, type Task } from "../../runs/tasks/task.js";
import { assertNoColumns } from "../../stores/open-store.js";
import type { ExitStatus } from "../command.js";
import { printReport } from "../output.js";
import { STANDARD_STREAMS } from "../standard-streams.js";
import { exitSoon } from "./exit-soon.js";
import type { RunFlags } from "./flags.js";
import { INTERRUPTED, interruptible } from "./interrupt.js";
import { showProgress, tellAboveProgress } from "./progress.js";
import { reportInMarkdown, reportInWords, type Occasion } from "./words.js";

/** All that the commands with a source have in common: flags in, one run, its report out. */
export async function runCommand(work: Task, flags: RunFlags): Promise<ExitStatus> {
  const task = { ...work, ...taskOptions({ ...flags, settings: flags.set }) };
  const folder = openFolder(flags.repo);
  folder.assertSound();
  const { python, maxDepth, stepTimeout } = flags;
  const opened: Opened = { folder, options: { python, maxDepth, stepTimeout } };
  const options = optionsOf(task, flags);
  const mode = modeOf(task, options);
  if ((flags.strict || flags.markdown) && (mode !== "rehearsal" || task.name === "views")) {
    const problem =
      "--strict and --markdown are for the rehearsal of an upgrade or a downgrade, which alone has doubts";
    refuse(`${problem}. Run that first, without --write or --out.`);
  }
  const stream = typeof options.out === "object" ? process.stderr : undefined;
  const progress = showProgress();
  // A script that reads the report from standard error must find nothing else there.
  const onProgress = flags.json && flags.progress !== "json" && stream && !stream.isTTY ? undefined : progress.update;
  const report = await interruptible((signal) =>
    start(opened, task, flags, {
      ...options,
      signal,
      onProgress,
      onMessage: tellAboveProgress,
      printsTo: STANDARD_STREAMS,
    }),
  ).finally(progress.stop);
  const home = flags.journalTable ? "table" : flags.journalDir ? "folder or bucket" : undefined;
  const occasion: Occasion = { command: task.name, mode, home };
  printReport(report, flags.json, () => (flags.markdown ? reportInMarkdown : reportInWords)(report, occasion), stream);
  if (report.stopped === "signal") return INTERRUPTED;
  return report.failed > 0 || (flags.strict && report.doubts?.length) ? 1 : 0;
}

async function start(
  opened: Opened,
  task: Task,
  flags: RunFlags,
  options: RunOptions & { signal: AbortSignal },
): Promise<Report> {
  const { queue, rangeSize } = flags;
  const source = sourceOf(flags, options.signal);
  if (queue === undefined) {
    if (rangeSize !== undefined) refuse("--range-size needs --queue. Leave it out.");
    return run(opened, source, task, options);
  }
  const { runOnQueue } = await import("../../runs/queue/coordinator/run-on-queue.js");
  return runOnQueue(opened, source, task, { ...options, queue, rangeSize, onMessage: tellAboveProgress }).finally(
    exitSoon,
  );
}

function sourceOf(flags: RunFlags, signal: AbortSignal): Source {
  const { source, table, key, column, where, versionColumn, allowUnconditionalWrites, allowAclLoss } = flags;
  const endpoint = isBucketUrl(flags.journalDir) && !isBucketUrl(source) ? undefined : flags.endpoint;
  if (source !== "-")
    return { source, table, key, column, where, versionColumn, endpoint, allowUnconditionalWrites, allowAclLoss };
  assertNoColumns(flags);
  return addAbortSignal(signal, process.stdin);
}

/** Named one by one, since the other flags hold the source, and so perhaps a password. */
const LIMITS = ["jobs", "maxSize", "limit", "maxFailures", "rate", "failOnLoss"] as const;
const DESTINATIONS = ["write", "rejects", "failures", "journal", "journalDir", "journalTable", "restart"] as const;

function optionsOf(task: Task, flags: RunFlags): ChangeOptions {
  const toStandardOutput =
    flags.out === "-" ||
    flags.out === "/dev/stdout" ||
    (flags.out === undefined && flags.source === "-" && changesDocuments(task) && !flags.write);
  const passedOn = Object.fromEntries([...LIMITS, ...DESTINATIONS].map((name) => [name, flags[name]]));
  if (flags.failures === "-")
    refuse("--failures needs a file. For a standard stream, name /dev/stdout or /dev/stderr.");
  const out = toStandardOutput ? process.stdout : flags.out;
  return { ...passedOn, ...sourceOptionsIn(flags), out, journalEndpoint: flags.endpoint };
}

function modeOf(task: Task, { write, out }: ChangeOptions): Occasion["mode"] {
  if (!changesDocuments(task)) return "read";
  return write ? "write" : out === undefined ? "rehearsal" : "copy";
}
