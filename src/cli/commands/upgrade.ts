import { defineCommand } from "../command.js";
import { changeFlags, text } from "../runs/flags.js";
import { runCommand } from "../runs/run-command.js";

export default defineCommand({
  flags: (cli) =>
    changeFlags(cli)
      .option("to", text("The target version (default: the current one)"))
      .example("$0 upgrade books.ndjson", "Rehearse: run everything, write nothing")
      .example("$0 upgrade 'data/**/*.json' --write", "Upgrade in place, with a journal for undo")
      .example("$0 upgrade sqlite:app.db --table docs --key id --column body --write", "Upgrade a table"),
  run: (flags) => runCommand({ name: "upgrade", to: flags.to }, flags),
});
