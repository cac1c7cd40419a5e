import path from "node:path";
import { shortPath } from "../../system/text-files.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import { writeTypes, type TypesReport } from "../../codegen/types/write-types.js";
import { defineCommand } from "../command.js";
import { counted, printReport } from "../output.js";

function inWords({ out, files, failures }: TypesReport, check: boolean): string {
  const changed = files.filter(({ state }) => state !== "current");
  const lines = changed.map(({ file, state }) => {
    const place = shortPath(path.join(out, file));
    return check ? `${place} is ${state}.` : `${state === "obsolete" ? "Removed" : "Wrote"} ${place}`;
  });
  if (changed.length === 0) lines.push(`Up to date: ${counted(files.length, "file")} in ${shortPath(out)}.`);
  else if (check) lines.push("Run the same command without --check, and commit the result.");
  return [...lines, ...failures.map(({ type, message }) => `No types for ${type}: ${message}`)].join("\n");
}

export default defineCommand({
  flags: (cli) =>
    cli
      .options({
        out: { type: "string", requiresArg: true, describe: "The folder to write (default: generated)" },
        check: { type: "boolean", default: false, describe: "Write nothing, and fail if the files are stale" },
        lang: { choices: ["ts", "py"] as const, default: "ts" as const, describe: "TypeScript or Python" },
      })
      .example("$0 types", "Write generated/<type>.ts and generated/index.ts")
      .example("$0 types --check", "In CI: fail if they are stale"),
  async run({ repo, json, out, check, lang }) {
    const report = await writeTypes(openFolder(repo), { out, check, lang });
    printReport(report, json, () => inWords(report, check));
    return report.ok ? 0 : 1;
  },
});
