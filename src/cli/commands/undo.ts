import { openFolder } from "../../repository/folders/open-folder.js";
import { undoIn } from "../../runs/history.js";
import { journalHome } from "../../runs/resume.js";
import type { UndoReport } from "../../runs/undo.js";
import { defineCommand } from "../command.js";
import { grouped, printReport } from "../output.js";
import { journalDir, text } from "../runs/flags.js";

const MOST_LISTED = 20;

function inWords({ run, restored, unchanged, failed, failures }: UndoReport): string {
  const lines = failures.slice(0, MOST_LISTED).map(({ key, code, message }) => `${key}: ${code}: ${message}`);
  if (failed > MOST_LISTED) lines.push(`… and ${grouped(failed - MOST_LISTED)} more.`);
  const counts = `${grouped(restored)} restored, ${grouped(unchanged)} as before already, ${grouped(failed)} left`;
  return [...lines, `Undid run ${run}: ${counts}.`].join("\n");
}

export default defineCommand({
  flags: (cli) =>
    cli
      .positional("run", { type: "string", describe: "The run's id (default: the last run that is not undone)" })
      .options({
        source: text("The source again, if it has moved or its URL needs a password"),
        "journal-dir": journalDir,
      })
      .example("$0 undo", "Put back what the last --write run changed"),
  async run(flags) {
    const home = journalHome(openFolder(flags.repo).root, flags);
    const report = await undoIn(home, { run: flags.run, source: flags.source });
    printReport(report, flags.json, inWords);
    return report.failed > 0 ? 1 : 0;
  },
});
