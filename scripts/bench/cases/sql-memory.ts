import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { bin, node, type Bench } from "../bench.js";
import { onEachTable } from "../sql/tables.js";
import { writeRepository } from "../workload/repository.js";

/** The peak memory of a run over a large table, in place and with the journal on. */
export default async function sqlMemory({ folder, sized }: Bench): Promise<void> {
  const count = sized(1_000_000);
  const repository = writeRepository(folder);
  const [meter, reading] = [path.join(folder, "meter.cjs"), path.join(folder, "peak-kilobytes")];
  const record = `require("fs").writeFileSync(${JSON.stringify(reading)}, String(process.resourceUsage().maxRSS))`;
  writeFileSync(meter, `process.on("exit", () => ${record});`);
  console.log(`\nPeak memory, ${count} rows in place`);
  await onEachTable(folder, async (table) => {
    await table.fill(count);
    const command = [bin, "upgrade", table.source, "--table", "orders", "--write", "--json"];
    const start = performance.now();
    const report = JSON.parse(await node(["--require", meter, ...command], repository)) as { upgraded: number };
    const seconds = (performance.now() - start) / 1000;
    assert.equal(report.upgraded, count);
    const megabytes = (Number(readFileSync(reading, "utf8")) * 1024) / 1e6;
    console.log(`  ${table.name.padEnd(34)}${megabytes.toFixed(0).padStart(8)} MB  in ${seconds.toFixed(1)} s`);
  });
}
