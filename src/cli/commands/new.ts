import { newVersion, type NewReport } from "../authoring/new-version.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import { defineCommand } from "../command.js";
import { printReport } from "../output.js";
import { versionList } from "../version-list.js";

function inWords({ type, version, previous, files, warnings }: NewReport): string {
  const next =
    previous.length === 0
      ? [`${type} ${version} is the first and current version. Edit its schema, then run "schemachain types".`]
      : [
          `${type} ${version} is a draft after ${previous.join(" and ")}. Edit its schema, then:`,
          `  schemachain draft ${type} ${version}`,
          `  schemachain upgrade <source> --type ${type} --to ${version}`,
          `  schemachain freeze --release ${type} ${version}`,
        ];
  return [...files.map((file) => `Wrote ${file}`), ...warnings.map((it) => `Warning: ${it}`), "", ...next].join("\n");
}

export default defineCommand({
  flags: (cli) =>
    cli
      .positional("type", { type: "string", demandOption: true, describe: "A type, or the name of a new one" })
      .positional("version", { type: "string", demandOption: true, describe: "The new version's label" })
      .options({
        from: versionList("The previous version; several for a merge"),
        schema: { type: "string", requiresArg: true, describe: "Take the schema from this file" },
        patch: { type: "string", requiresArg: true, describe: "Make the schema and the step from this JSON Patch" },
        languages: { type: "string", requiresArg: true, describe: "Scaffold the step in these: ts (default), py" },
        "new-type": { type: "boolean", describe: "Start a type whose name is close to another's" },
      })
      .conflicts("patch", "schema")
      .example("$0 new book 2.1.0", "Copy the newest schema, and scaffold the step")
      .example("$0 new book 3.0.0 --from 2.1.0,2.0.1", "Merge two branches")
      .example("$0 new book 2.1.0 --patch rename.json", "A step with no code"),
  async run({ repo, json, type, version, from, schema, patch, languages, newType }) {
    const options = { from, schema, patch, languages, newType };
    printReport(await newVersion(openFolder(repo), type, version, options), json, inWords);
    return 0 as const;
  },
});
