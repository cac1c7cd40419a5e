import { check } from "../../checks/check/check.js";
import { defineCommand } from "../command.js";
import { set } from "../runs/flags.js";
import { describeFindings } from "../findings.js";
import { printReport } from "../output.js";

export default defineCommand({
  flags: (cli) =>
    cli
      .options({
        languages: { type: "string", requiresArg: true, describe: "Runners that must cross every link, such as ts,py" },
        set,
        strict: { type: "boolean", describe: "Fail on warnings too" },
      })
      .example("$0 check", "Check the nearest repository")
      .example("$0 check --languages ts,py", "Also require each step in both languages"),
  async run({ repo, json, python, languages, strict, set: settings }) {
    const report = await check(repo, { python, languages, strict, settings });
    printReport(report, json, ({ findings }) => describeFindings(findings));
    return report.ok ? 0 : 1;
  },
});
