import { init, type InitReport } from "../authoring/init.js";
import { shortPath } from "../../system/text-files.js";
import { defineCommand } from "../command.js";
import { printReport } from "../output.js";

const NEXT: Record<Exclude<InitReport["start"], "existing">, string[]> = {
  sample: ["check", "upgrade schemas/note/1.0.0/examples/first.json --out -", "new note 2.0.0"],
  schemas: ["check"],
  empty: ["new <type> <version> [--schema FILE]"],
};

function inWords({ root, start, files, warnings }: InitReport): string {
  const place = shortPath(root) === "." ? "this folder" : shortPath(root);
  if (start === "existing") return `There is a repository in ${place} already. Nothing was changed.`;
  return [
    ...files.map((file) => `Wrote ${file}`),
    ...warnings.map((warning) => `Warning: ${warning}`),
    `\nNext, in ${place}:`,
    ...NEXT[start].map((command) => `  schemachain ${command}`),
  ].join("\n");
}

export default defineCommand({
  flags: (cli) =>
    cli
      .positional("folder", { type: "string", describe: "Where (default: the working folder)" })
      .option("empty", { type: "boolean", describe: "Leave out the sample type" })
      .example("$0 init", "Start a repository here, with a sample type")
      .example("$0 init chain --empty", "Start an empty one in the folder chain"),
  async run({ folder, repo, empty, json }) {
    printReport(await init(folder ?? repo ?? ".", { empty }), json, inWords);
    return 0 as const;
  },
});
