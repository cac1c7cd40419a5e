import { defineCommand } from "../command.js";
import { readFlags, text } from "../runs/flags.js";
import { runCommand } from "../runs/run-command.js";

export default defineCommand({
  flags: (cli) =>
    readFlags(cli)
      .option("as", text("Validate against this version, whatever the marker says"))
      .option("producer", {
        type: "string",
        conflicts: "as",
        describe: "Validate against this version of the producer view (default: the newest)",
      })
      .example("$0 validate data/", "Validate each document against its own version"),
  run: (flags) =>
    runCommand({ name: "validate", as: flags.as, producer: flags.producer === "" || flags.producer }, flags),
});
