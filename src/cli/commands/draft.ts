import { openFolder } from "../../repository/folders/open-folder.js";
import type { Remark } from "../../schemas/step-plan/remarks.js";
import { writeDrafts, type DraftReport } from "../authoring/draft.js";
import { defineCommand } from "../command.js";
import { oneLine, printReport } from "../output.js";

function section(title: string, remarks: Remark[]): string[] {
  return remarks.length > 0 ? ["", title, ...remarks.map(({ message }) => oneLine(`  ${message}`))] : [];
}

function stepInWords({ file, replaced, edits, decisions, notes }: DraftReport["steps"][number]): string {
  const others = replaced.filter((it) => it !== file);
  return [
    `Wrote ${file}${others.length > 0 ? ` in place of ${others.join(" and ")}` : ""}`,
    ...(edits.length + decisions.length === 0 ? ["", "Documents need no change."] : []),
    ...section("It does this:", edits),
    ...section("Look at these, which fail no document:", notes),
    ...section("Left to decide. Until then the step does not compile, and fails the documents concerned:", decisions),
  ].join("\n");
}

function inWords({ type, version, steps, files, warnings }: DraftReport): string {
  const isOpen = steps.some(({ decisions }) => decisions.length > 0);
  const rest = [
    ...files.map((file) => `Wrote ${file}`),
    ...warnings.map((warning) => `Warning: ${warning}`),
    isOpen ? 'Decide each "satisfies never" in the step, then:' : "Next:",
    `  schemachain verify ${type}`,
    `  schemachain upgrade <source> --type ${type} --to ${version}`,
  ];
  return [...steps.map(stepInWords), rest.join("\n")].join("\n\n");
}

export default defineCommand({
  flags: (cli) =>
    cli
      .positional("type", { type: "string", demandOption: true, describe: "The type" })
      .positional("version", { type: "string", describe: "The version that the step leads to (default: the newest)" })
      .options({ module: { type: "boolean", describe: "Write a module even where a patch is enough" } })
      .example("$0 draft book", "Write the step to the newest version")
      .example("$0 draft book 2.0.0 --module", "Start a step that you will add to"),
  async run({ repo, json, type, version, module }) {
    printReport(await writeDrafts(openFolder(repo), type, version, { module }), json, inWords);
    return 0 as const;
  },
});
