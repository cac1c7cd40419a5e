import { RepositoryFolder } from "../../repository/folder.js";
import { defineCommand } from "../command.js";
import { printReport } from "../output.js";

export default defineCommand({
  flags: (cli) => cli.example("$0 check", "Check the nearest repository"),
  run({ repo, json }) {
    const findings = RepositoryFolder.open(repo).faults;
    printReport({ findings }, json, () => findings.map(({ file, message }) => `${file}: ${message}`).join("\n"));
    return findings.length > 0 ? 1 : 0;
  },
});
