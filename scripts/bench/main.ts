/** npm run bench -- [case…] [--scale 0.1] [--rounds 3] */
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import type { Bench } from "./bench.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: "string", default: "1" }, rounds: { type: "string", default: "3" } },
});
const all = readdirSync(path.join(import.meta.dirname, "cases")).map((file) => path.parse(file).name);
const unknown = positionals.find((name) => !all.includes(name));
if (unknown) throw new Error(`There is no case "${unknown}". Known: ${all.join(", ")}.`);

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}`);
for (const name of positionals.length > 0 ? positionals : all) {
  const folder = mkdtempSync(path.join(tmpdir(), "schemachain-bench-"));
  try {
    const module = (await import(`./cases/${name}.js`)) as { default: (bench: Bench) => Promise<void> };
    const sized = (count: number): number => Math.ceil(count * Number(values.scale));
    await module.default({ folder, sized, rounds: Number(values.rounds) });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
