import { planViews } from "../../runs/tasks/views.js";
import { defineCommand } from "../command.js";
import { changeFlags } from "../runs/flags.js";
import { runCommand } from "../runs/run-command.js";
import { versionList } from "../version-list.js";

export default defineCommand({
  flags: (cli) =>
    changeFlags(cli)
      .option("support", versionList("Make each document serve all of these versions: A,B,C"))
      .option("retire", versionList("Remove the fields that only these versions needed"))
      .example("$0 views books.ndjson --write", "List in each document the versions that it supports")
      .example("$0 views books.ndjson --support X,ISBN-FIX --write", "Add the fields that those versions need")
      .example("$0 views books.ndjson --retire ProjectISBN", "See which fields would go"),
  run: (flags) => runCommand({ ...planViews(flags) }, flags),
});
