import { serve, type WorkerReport } from "../../runs/queue/worker/serve.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import { defineCommand, type ExitStatus } from "../command.js";
import { counted, printReport, tell } from "../output.js";
import { exitSoon } from "../runs/exit-soon.js";
import { progress, text, threadFlags } from "../runs/flags.js";
import { INTERRUPTED, interruptible } from "../runs/interrupt.js";
import { logProgress } from "../runs/progress-log.js";

function inWords({ ranges, total }: WorkerReport): string {
  return `This worker did ${counted(total, "document")} in ${counted(ranges, "range")}.`;
}

export default defineCommand({
  flags: (cli) =>
    cli
      .options({
        queue: { ...text("The queue's server: redis://… or postgres://…"), demandOption: true },
        jobs: threadFlags.jobs,
        "journal-dir": text("Where this machine reaches the run's journals (default: at the coordinator's path)"),
        progress,
      })
      .example("$0 worker --queue redis://queue.internal", "Work on the runs of that queue until Ctrl-C"),
  async run({ repo, queue, jobs, python, journalDir, json }): Promise<ExitStatus> {
    const { root } = openFolder(repo);
    const { update: onProgress, stop } = logProgress<WorkerReport>({ ranges: 0, total: 0 });
    const report = await interruptible(
      (signal) => serve({ root, queue, jobs, python, journalDir, signal, onMessage: tell, onProgress }),
      "Its ranges go back to the queue.",
    ).finally(() => (stop(), exitSoon()));
    printReport(report, json, inWords);
    return INTERRUPTED;
  },
});
