import { defineCommand } from "../command.js";
import { changeFlags, text } from "../runs/flags.js";
import { runCommand } from "../runs/run-command.js";

export default defineCommand({
  flags: (cli) =>
    changeFlags(cli)
      .option("to", { ...text("The target version"), demandOption: true })
      .example("$0 downgrade books.ndjson --to 1.1.0 --out old.ndjson", "Write a copy for old readers"),
  run: (flags) => runCommand({ name: "downgrade", to: flags.to }, flags),
});
