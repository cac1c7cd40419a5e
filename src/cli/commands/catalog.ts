import path from "node:path";
import { writeCatalog } from "../../codegen/catalog/catalog.js";
import { shortPath } from "../../system/text-files.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import { defineCommand } from "../command.js";
import { counted, printReport } from "../output.js";

export default defineCommand({
  flags: (cli) =>
    cli
      .options({
        out: { type: "string", demandOption: true, requiresArg: true, describe: "The folder of the site" },
        title: { type: "string", requiresArg: true, describe: "The name of the site" },
        "declared-only": { type: "boolean", describe: "Assume in verdicts that writers send only declared properties" },
      })
      .example("$0 catalog --out site", "Write site/index.html and all that it links to"),
  async run({ repo, json, out, title, declaredOnly }) {
    const report = await writeCatalog(openFolder(repo), { out, title, declaredOnly });
    printReport(report, json, ({ types, versions }) => {
      const start = shortPath(path.join(report.out, "index.html"));
      return `Wrote ${counted(versions, "version")} of ${counted(types, "type")}. Open ${start}.`;
    });
    return 0 as const;
  },
});
