import { bundle, type BundleReport } from "../../codegen/bundle/bundle.js";
import { BUNDLE_FLAGS, contentsOf } from "../bundle-flags.js";
import { defineCommand } from "../command.js";
import { describeFindings } from "../findings.js";
import { counted, printReport } from "../output.js";

function inWords({ ok, findings, types, file, declarations, bytes = 0, gzipped = 0 }: BundleReport): string {
  if (!ok) return `${describeFindings(findings)} Nothing was written.`;
  const size = `${counted(bytes, "byte")}, ${counted(gzipped, "byte")} gzipped`;
  const warnings = findings.length > 0 ? `${describeFindings(findings)}\n` : "";
  return `${warnings}Wrote ${file} (${size}) and ${declarations}, with ${types.join(", ") || "no types"}.`;
}

export default defineCommand({
  flags: (cli) =>
    cli
      .options({
        out: {
          type: "string",
          requiresArg: true,
          demandOption: true,
          describe: "The module to write, .js, .mjs or .cjs",
        },
        ...BUNDLE_FLAGS,
      })
      .example("$0 bundle --out public/repository.js", "Compile the whole repository")
      .example("$0 bundle --type book --type order --out shop.mjs", "Compile two of its types")
      .example("$0 bundle --out repository.cjs", "Compile it for require()"),
  async run({ repo, json, out, ...flags }) {
    const report = await bundle(repo, { out, ...contentsOf(flags) });
    printReport(report, json, inWords);
    return report.ok ? 0 : 1;
  },
});
