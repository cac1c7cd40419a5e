/** Upgrades every document of a source. Without --write it is a rehearsal. */
import { parseArgs } from "node:util";
import { openRepository, upgradeAll } from "schemachain";

const { values, positionals } = parseArgs({
  options: { write: { type: "boolean" }, type: { type: "string" }, to: { type: "string" } },
  allowPositionals: true,
});
const [source] = positionals;
if (source === undefined) {
  console.error("Usage: tsx scripts/upgrade-all.ts <source> [--write] [--type T] [--to V]");
  process.exit(2);
}

const report = await upgradeAll(await openRepository(), source, values);
for (const { key, code, message } of report.failures) console.error(`${key}: ${code}: ${message}`);
const outcome = values.write ? "upgraded" : "to upgrade with --write";
console.log(`${report.upgraded} ${outcome}, ${report.current} current, ${report.failed} failed`);
process.exitCode = report.failed > 0 ? 1 : 0;
