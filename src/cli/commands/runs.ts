import { openFolder } from "../../repository/folders/open-folder.js";
import { listRuns, pruneRuns, type RunSummary } from "../../runs/journal/history.js";
import { withHome } from "../../runs/journal/homes/open-home.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { defineCommand, type ExitStatus } from "../command.js";
import { counted, grouped, printReport } from "../output.js";
import { endpoint, journalDir, journalTable, text } from "../runs/flags.js";

function table(runs: RunSummary[]): string[] {
  const size = (bytes: number): string => `${grouped(Math.ceil(bytes / 1024))} kB`.padStart(12);
  return runs.map((it) => `${it.run}  ${it.state.padEnd(13)} ${size(it.bytes)}  ${it.command} ${it.source}`);
}

export default defineCommand({
  flags: (cli) =>
    cli
      .options({
        prune: {
          type: "array",
          string: true,
          describe: "Delete the journals of these runs, or of all that have ended and had no --from",
        },
        keep: {
          type: "number",
          requiresArg: true,
          implies: "prune",
          describe: "With --prune, spare this many of the newest",
        },
        "journal-dir": journalDir,
        "journal-table": journalTable,
        source: { ...text("The database that holds the --journal-table"), implies: "journal-table" },
        endpoint,
      })
      .example("$0 runs", "List the journals")
      .example("$0 runs --prune --keep 3", "Delete all but the three newest"),
  async run(flags): Promise<ExitStatus> {
    const { prune, keep = 0 } = flags;
    if (!(keep >= 0)) throw new SchemachainError("BAD_OPTION", "--keep takes a number, such as 3.");
    const place = {
      journalDir: flags.journalDir,
      journalEndpoint: flags.endpoint,
      journalTable: flags.journalTable,
      source: flags.source,
    };
    const { pruned, runs } = await withHome(openFolder(flags.repo).root, place, async (home) => ({
      pruned: prune && (await pruneRuns(home, prune, keep)),
      runs: await listRuns(home),
    }));
    const note = pruned ? [`Pruned ${counted(pruned.length, "journal")}.`] : [];
    printReport({ runs, pruned }, flags.json, () => [...note, ...table(runs)].join("\n") || "There are no journals.");
    return 0;
  },
});
