import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { bin, execute } from "./bench.js";

/** `megabytes` is the peak memory of the last Node process that was started with `flags` and has ended. */
export function memoryMeter(folder: string): { flags: string[]; megabytes(): number } {
  const [meter, reading] = [path.join(folder, "meter.cjs"), path.join(folder, "peak-kilobytes")];
  // The kernel's own high-water mark, where there is one: `maxRSS` starts from that of the parent process.
  writeFileSync(
    meter,
    `const fs = require("node:fs");
     const status = () => (fs.existsSync("/proc/self/status") ? fs.readFileSync("/proc/self/status", "utf8") : "");
     const peak = () => /VmHWM:\\s*(\\d+)/.exec(status())?.[1] ?? String(process.resourceUsage().maxRSS);
     process.on("exit", () => fs.writeFileSync(${JSON.stringify(reading)}, peak()));`,
  );
  return { flags: ["--require", meter], megabytes: () => (Number(readFileSync(reading, "utf8")) * 1024) / 1e6 };
}

/** Runs the command in `repository`, prints its peak memory and its time, and gives its report. */
export async function metered(
  name: string,
  args: string[],
  repository: string,
  status = 0,
): Promise<{ upgraded: number }> {
  const meter = memoryMeter(repository);
  const start = performance.now();
  const report = await execute(process.execPath, [...meter.flags, bin, ...args, "--json"], repository, status);
  const seconds = (performance.now() - start) / 1000;
  console.log(`  ${name.padEnd(34)}${meter.megabytes().toFixed(0).padStart(8)} MB  in ${seconds.toFixed(1)} s`);
  return JSON.parse(report) as { upgraded: number };
}
