import { openFolder } from "../../repository/folders/open-folder.js";
import { writeProducer, type ProducerReport } from "../authoring/producer.js";
import { defineCommand, type ExitStatus } from "../command.js";
import { printReport } from "../output.js";
import { versionList } from "../version-list.js";

function inWords({ type, version, supports, created, files }: ProducerReport): string {
  const state = created ? "is new" : "is as it was";
  return [`Producer view ${version} of ${type}, for ${supports.join(", ")}, ${state}:`, ...files].join("\n  ");
}

export default defineCommand({
  flags: (cli) =>
    cli
      .positional("type", { type: "string", demandOption: true, describe: "The document type" })
      .option("support", versionList("The consumer views that the documents serve: A,B,C"))
      .example("$0 producer book --support X,ISBN-FIX", "Write the next producer view, and its type")
      .example("$0 producer book", "Generate the newest view's type again, after an edit"),
  async run({ repo, json, type, support }): Promise<ExitStatus> {
    printReport(await writeProducer(openFolder(repo), type, support), json, inWords);
    return 0;
  },
});
