import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { bin, execute } from "./bench.js";

/** Runs the command in `repository`, prints its peak memory and its time, and gives its report. */
export async function metered(
  name: string,
  args: string[],
  repository: string,
  status = 0,
): Promise<{ upgraded: number }> {
  const [meter, reading] = [path.join(repository, "meter.cjs"), path.join(repository, "peak-kilobytes")];
  // The kernel's own high-water mark, where there is one: `maxRSS` starts from that of the parent process.
  writeFileSync(
    meter,
    `const fs = require("node:fs");
     const status = () => (fs.existsSync("/proc/self/status") ? fs.readFileSync("/proc/self/status", "utf8") : "");
     const peak = () => /VmHWM:\\s*(\\d+)/.exec(status())?.[1] ?? String(process.resourceUsage().maxRSS);
     process.on("exit", () => fs.writeFileSync(${JSON.stringify(reading)}, peak()));`,
  );
  const start = performance.now();
  const report = await execute(process.execPath, ["--require", meter, bin, ...args, "--json"], repository, status);
  const seconds = (performance.now() - start) / 1000;
  const megabytes = (Number(readFileSync(reading, "utf8")) * 1024) / 1e6;
  console.log(`  ${name.padEnd(34)}${megabytes.toFixed(0).padStart(8)} MB  in ${seconds.toFixed(1)} s`);
  return JSON.parse(report) as { upgraded: number };
}
