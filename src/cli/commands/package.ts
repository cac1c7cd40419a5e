import { writePackage, type PackageReport } from "../../codegen/package/write-package.js";
import { shortPath } from "../../system/text-files.js";
import { BUNDLE_FLAGS, contentsOf } from "../bundle-flags.js";
import { defineCommand } from "../command.js";
import { describeFindings } from "../findings.js";
import { counted, printReport } from "../output.js";

function inWords({ ok, findings, name, version, out, types, files = 0, bytes = 0 }: PackageReport): string {
  if (!ok) return `${describeFindings(findings)} Nothing was written.`;
  const warnings = findings.length > 0 ? `${describeFindings(findings)}\n` : "";
  const size = `${counted(files, "file")}, ${counted(bytes, "byte")}`;
  return `${warnings}Wrote ${name} ${version} to ${shortPath(out)} (${size}), with ${types.join(", ") || "no types"}.`;
}

export default defineCommand({
  flags: (cli) =>
    cli
      .options({
        out: { type: "string", requiresArg: true, demandOption: true, describe: "The folder to write" },
        name: { type: "string", requiresArg: true, demandOption: true, describe: "The package's name" },
        version: { type: "string", requiresArg: true, describe: "Its version (default: the one it has, or 1.0.0)" },
        lang: { choices: ["ts", "py"] as const, default: "ts" as const, describe: "For npm, or for Python" },
        ...BUNDLE_FLAGS,
      })
      .example("$0 package --out build/npm --name @acme/documents", "Write an npm package with no dependencies")
      .example("$0 package --out build/py --name acme-documents --lang py", "Write a Python package"),
  async run({ repo, json, out, name, version, lang, ...flags }) {
    const report = await writePackage(repo, { out, name, version, lang, ...contentsOf(flags) });
    printReport(report, json, inWords);
    return report.ok ? 0 : 1;
  },
});
