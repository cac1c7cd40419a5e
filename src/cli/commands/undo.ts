import { openFolder } from "../../repository/folders/open-folder.js";
import type { UndoReport, UndoOptions } from "../../runs/undo/api.js";
import { undo } from "../../runs/undo/undo.js";
import { isStop } from "../../system/stopping.js";
import { defineCommand } from "../command.js";
import { grouped, printReport, counted, tell } from "../output.js";
import { allowAclLoss, endpoint, journalDir, journalTable, progress, text } from "../runs/flags.js";
import { INTERRUPTED, interruptible } from "../runs/interrupt.js";
import { showProgress, tellAboveProgress } from "../runs/progress.js";

const MOST_LISTED = 20;

function inWords(report: UndoReport, { out, copy }: UndoOptions): string {
  const { run, restored, unchanged, failed, failures, overwritten, exported, notes = [] } = report;
  if (exported !== undefined) return `Wrote ${counted(exported, "original")} of run ${run} to ${out}.`;
  const lines = failures.slice(0, MOST_LISTED).map(({ key, code, message }) => `${key}: ${code}: ${message}`);
  if (failed > MOST_LISTED) lines.push(`… and ${grouped(failed - MOST_LISTED)} more.`);
  const counts = `${grouped(restored)} restored, ${grouped(unchanged)} as before already, ${grouped(failed)} left`;
  const subject = `run ${run}${copy ? " in the copy" : ""}`;
  const isWhole = failed === 0 && !report.stopped;
  lines.push(...notes, isWhole ? `Undid ${subject}: ${counts}.` : `Did not undo all of ${subject}: ${counts}.`);
  if (overwritten) {
    const edits = counted(overwritten.count, "later edit");
    lines.push(`To get back the ${edits} that --force overwrote: schemachain undo ${overwritten.run}`);
  }
  if (!isWhole && !copy)
    lines.push('The next undo goes on with this run. For another, name it: "schemachain runs" lists them.');
  return lines.join("\n");
}

export default defineCommand({
  flags: (cli) =>
    cli
      .positional("run", { type: "string", describe: "The run's id (default: the last run that is not undone)" })
      .options({
        source: text("The source again, if it has moved, its URL needs a password, or it holds the journal"),
        moved: {
          type: "boolean",
          describe: "The source is the run's store, although its address or server is another",
        },
        copy: { type: "boolean", describe: "The source is a copy: restore it, and do not count the run as undone" },
        force: { type: "boolean", describe: "Restore over later edits too, and keep those in a journal" },
        out: text("Write the originals to this new file or folder, and leave the store alone"),
        "journal-dir": journalDir,
        "journal-table": journalTable,
        endpoint: { ...endpoint, describe: "The URL of the S3-compatible server that holds the journals" },
        "allow-acl-loss": allowAclLoss,
        progress,
      })
      .example("$0 undo", "Put back what the last --write run changed")
      .example("$0 undo --out originals/", "Get the originals, and change nothing"),
  async run(flags) {
    const { run, source, moved, copy, force, out } = flags;
    const onStart: UndoOptions["onStart"] = (it) => tell(`Undoing run ${it.run} in ${it.store}`);
    const { root } = openFolder(flags.repo);
    const display = showProgress("value");
    const options: UndoOptions = {
      ...{ run, source, moved, copy, force, out, journalDir: flags.journalDir, allowAclLoss: flags.allowAclLoss },
      journalTable: flags.journalTable,
      journalEndpoint: flags.endpoint,
      onStart,
      onMessage: tellAboveProgress,
      onProgress: display.update,
    };
    const report = await interruptible((signal) =>
      undo(root, { ...options, signal }).catch((error: unknown) => {
        if (!isStop(error, signal)) throw error;
      }),
    ).finally(display.stop);
    if (!report) tell(out === undefined ? "Nothing was restored." : `${out} is not complete. Remove what is there.`);
    else printReport(report, flags.json, () => inWords(report, { out, copy }));
    return !report || report.stopped ? INTERRUPTED : report.failed > 0 ? 1 : 0;
  },
});
