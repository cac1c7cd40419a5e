import { spawn } from "node:child_process";
import path from "node:path";

export const projectRoot = path.resolve(import.meta.dirname, "../..");
export const bin = path.join(projectRoot, "dist/bin.cjs");

export interface Contender {
  name: string;
  /** Runs before each timed round, off the clock. */
  before?: () => unknown;
  /** May return the milliseconds that count, where it times itself. */
  run: () => unknown;
  /** Runs after each timed round, off the clock. Throws if the result is wrong. */
  check?: () => unknown;
}

/** What a case in `cases/` is given. */
export interface Bench {
  /** An empty folder, removed afterwards. */
  folder: string;
  /** A workload's size under `--scale`. */
  sized: (count: number) => number;
  rounds: number;
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

/** Times the contenders in turn, round by round, and prints each median with how many times as fast the first is. */
export async function compare(title: string, rounds: number, contenders: Contender[]): Promise<number[]> {
  const times = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, { before, run, check }] of contenders.entries()) {
      await before?.();
      const start = performance.now();
      const own = await run();
      times[index]?.push(typeof own === "number" ? own : performance.now() - start);
      await check?.();
    }
  }
  const medians = times.map(median);
  console.log(`\n${title} (median of ${rounds})`);
  contenders.forEach(({ name }, index) => {
    const time = medians[index] ?? NaN;
    const ratio = index === 0 ? "" : `${(time / (medians[0] ?? NaN)).toFixed(2)}x the time of ${contenders[0]?.name}`;
    console.log(`  ${name.padEnd(34)}${time.toFixed(0).padStart(8)} ms  ${ratio}`);
  });
  return medians;
}

/** Runs a program to its end and gives its standard output. Rejects unless it exits as expected. */
export function execute(program: string, args: string[], cwd?: string, expected = 0): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
    let out = "";
    let err = "";
    child.stdout.on("data", (chunk: Buffer) => (out += chunk.toString()));
    child.stderr.on("data", (chunk: Buffer) => (err += chunk.toString()));
    child.on("error", reject).on("close", (status) => {
      if (status === expected) resolve(out);
      else reject(new Error(`${program} ${args.join(" ")} exited with ${status}:\n${err}${out}`));
    });
  });
}

export function node(args: string[], cwd?: string): Promise<string> {
  return execute(process.execPath, args, cwd);
}
