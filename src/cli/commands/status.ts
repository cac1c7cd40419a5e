import { defineCommand } from "../command.js";
import { readFlags } from "../runs/flags.js";
import { runCommand } from "../runs/run-command.js";

export default defineCommand({
  flags: (cli) => readFlags(cli).example("$0 status s3://bucket/books/", "See which versions are still in use"),
  run: (flags) => runCommand({ name: "status" }, flags),
});
