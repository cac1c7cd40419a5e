import { REQUIREMENTS, compare } from "../../repository/compare/compare.js";
import { draftPatch } from "../../repository/drafts/draft-patch.js";
import { patchText } from "../../repository/drafts/patch-writer.js";
import { findSubjects } from "../../repository/compare/subjects.js";
import { DIALECTS } from "../../schemas/linking/dialect.js";
import { defineCommand } from "../command.js";
import { diffInWords, patchAdvice } from "../diff-report.js";
import { print, printReport, tell } from "../output.js";

export default defineCommand({
  flags: (cli) =>
    cli
      .positional("subjects", {
        type: "string",
        array: true,
        demandOption: true,
        describe: "<type> [[from] to], or two schema files",
      })
      .options({
        "declared-only": { type: "boolean", describe: "Assume that writers send only declared properties" },
        require: {
          choices: REQUIREMENTS,
          requiresArg: true,
          describe: "Exit with 1 unless this compatibility is proved",
        },
        "all-earlier": { type: "boolean", alias: "transitive", describe: "Compare with every earlier version too" },
        patch: {
          type: "boolean",
          conflicts: ["require", "all-earlier"],
          describe: "Print a draft of the patch step instead",
        },
        "version-at": {
          type: "string",
          array: true,
          nargs: 1,
          describe: "For files: a pointer to the version marker (default: /schemaVersion)",
        },
        dialect: {
          choices: DIALECTS,
          requiresArg: true,
          describe: "For files: the dialect where $schema does not say",
        },
      })
      .example("$0 diff book 1.0.7 1.1.0", "List the changes, with both verdicts")
      .example("$0 diff old.json new.json", "Compare two schema files")
      .example("$0 diff book --require backward --all-earlier", "Hold the newest version against all before it")
      .example("$0 diff book 1 2 --patch", "Print as much of the step as a patch can do"),
  run({ subjects: words, repo, json, patch, versionAt, dialect, declaredOnly, require, allEarlier }) {
    const subjects = findSubjects(words, repo, { versionAt, dialect });
    if (patch) {
      const draft = draftPatch(subjects);
      print(patchText(draft.operations));
      for (const line of patchAdvice(draft)) tell(line);
      return 0;
    }
    const report = compare(subjects, { declaredOnly, require, allEarlier });
    printReport(report, json, diffInWords);
    return report.requirement?.met === false ? 1 : 0;
  },
});
