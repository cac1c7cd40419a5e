import { bundle, type BundleReport } from "../../codegen/bundle/bundle.js";
import { defineCommand } from "../command.js";
import { describeFindings } from "../findings.js";
import { counted, printReport } from "../output.js";

function inWords({ ok, findings, types, file, declarations, bytes = 0, gzipped = 0 }: BundleReport): string {
  if (!ok) return `${describeFindings(findings)} Nothing was written.`;
  const size = `${counted(bytes, "byte")}, ${counted(gzipped, "byte")} gzipped`;
  return `Wrote ${file} (${size}) and ${declarations}, with ${types.join(", ") || "no types"}.`;
}

export default defineCommand({
  flags: (cli) =>
    cli
      .options({
        out: { type: "string", requiresArg: true, demandOption: true, describe: "The module to write, .js or .mjs" },
        type: { type: "string", array: true, requiresArg: true, describe: "Only these types, and those they embed" },
        views: { type: "boolean", describe: "Include consumer views: supports, readAs and claims" },
        "all-errors": { type: "boolean", describe: "Have errors list every violation, and not only the first" },
        minify: { type: "boolean", default: true, describe: "--no-minify keeps the code readable" },
      })
      .example("$0 bundle --out public/repository.js", "Compile the whole repository")
      .example("$0 bundle --type book --type order --out shop.mjs", "Compile two of its types"),
  async run({ repo, json, out, type, views, allErrors, minify }) {
    const report = await bundle(repo, {
      out,
      types: type?.flatMap((list) => list.split(",")),
      views,
      allErrors,
      minify,
    });
    printReport(report, json, inWords);
    return report.ok ? 0 : 1;
  },
});
