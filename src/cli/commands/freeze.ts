import { SchemachainError } from "../../engine/errors/error.js";
import { freeze } from "../../checks/freeze/freeze.js";
import { LOCK_FILE } from "../../checks/freeze/lock.js";
import { release, type ReleaseReport } from "../authoring/release.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import { describeVerification } from "../../checks/verify/describe.js";
import { defineCommand } from "../command.js";
import { describeFindings } from "../findings.js";
import { set } from "../runs/flags.js";
import { counted, printReport } from "../output.js";

function inWords({ ok, versions, changes, findings, released, verification, warnings }: ReleaseReport): string {
  const lines = changes.map(({ kind, file }) => `${kind === "added" ? "Froze" : `Accepted as ${kind}:`} ${file}`);
  if (findings.length > 0) lines.push(describeFindings(findings));
  if (verification && !verification.ok) lines.push(describeVerification(verification));
  lines.push(...warnings.map((warning) => `Warning: ${warning}`));
  if (released) lines.push(`${released.type} ${released.to} is now the current version.`);
  if (ok) lines.push(`${LOCK_FILE} holds ${counted(Object.values(versions).flat().length, "version")}. Commit it.`);
  else if (changes.length === 0) lines.push("Nothing was changed.");
  return lines.join("\n");
}

export default defineCommand({
  flags: (cli) =>
    cli
      .positional("type", { type: "string", describe: "With --release: the type" })
      .positional("version", { type: "string", describe: "With --release: its next current version" })
      .options({
        release: { type: "boolean", describe: "Make a version current, once check and verify pass" },
        set,
        accept: { type: "string", array: true, describe: "Take changes to these frozen files (default: all) as meant" },
      })
      .conflicts("release", "accept")
      .example("$0 freeze", "Record the released versions and their steps")
      .example("$0 freeze --release book 2.0.0", "Check, verify, move current_version and freeze")
      .example("$0 freeze --accept schemas/book/1.0.0/schema.json", "Accept an edit to a frozen file"),
  async run({ repo, json, python, type, version, release: releases = false, accept, set: settings }) {
    if (releases ? version === undefined : type !== undefined) {
      throw new SchemachainError("BAD_OPTION", "Use freeze alone, or freeze --release <type> <version>.");
    }
    const repository = openFolder(repo);
    const report = await (type === undefined || version === undefined
      ? freeze(repository, { accept })
      : release(repository, type, version, { python, settings }));
    printReport(report, json, inWords);
    return report.ok ? 0 : 1;
  },
});
