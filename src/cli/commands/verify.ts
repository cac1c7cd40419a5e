import { openFolder } from "../../repository/folders/open-folder.js";
import { describeVerification, verificationInMarkdown } from "../../checks/verify/describe.js";
import { verify } from "../../checks/verify/verify.js";
import { defineCommand } from "../command.js";
import { printReport } from "../output.js";
import { reviewFlags, set, threadFlags } from "../runs/flags.js";

export default defineCommand({
  flags: (cli) =>
    cli
      .positional("type", { type: "string", describe: "The type to verify (default: all)" })
      .options({
        seed: { type: "number", requiresArg: true, describe: "Chooses the random documents (default: 1)" },
        runs: { type: "number", requiresArg: true, describe: "Random documents for each step (default: 200)" },
        save: { type: "boolean", describe: "Save each failing document as an example" },
        set,
        ...reviewFlags,
        "fail-on-loss": { type: "boolean", describe: "Fail where a step loses a value" },
        "step-timeout": { ...threadFlags["step-timeout"], describe: "Seconds for one document (default: 10)" },
      })
      .example("$0 verify", "Try every step")
      .example("$0 verify book --runs 5000 --seed 7 --save", "Search harder, and keep what fails"),
  async run({ repo, json, markdown, set: settings, ...options }) {
    const report = await verify(openFolder(repo), { ...options, settings });
    printReport(report, json, markdown ? verificationInMarkdown : describeVerification);
    return report.ok ? 0 : 1;
  },
});
