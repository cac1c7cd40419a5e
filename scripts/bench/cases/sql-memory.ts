import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { bin, node, type Bench } from "../bench.js";
import { onEachTable } from "../sql/tables.js";
import { writeRepository } from "../workload/repository.js";

/** On Linux, `maxRSS` starts at the size of the parent process, and `VmHWM` does not. */
const meterCode = (reading: string): string => `process.on("exit", () => {
  const fs = require("node:fs");
  const status = process.platform === "linux" ? fs.readFileSync("/proc/self/status", "utf8") : "";
  fs.writeFileSync(${JSON.stringify(reading)}, /VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? String(process.resourceUsage().maxRSS));
});`;

/** The peak memory of a run over a large table, in place and with the journal on. */
export default async function sqlMemory({ folder, sized }: Bench): Promise<void> {
  const count = sized(1_000_000);
  const repository = writeRepository(folder);
  const [meter, reading] = [path.join(folder, "meter.cjs"), path.join(folder, "peak-kilobytes")];
  writeFileSync(meter, meterCode(reading));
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
