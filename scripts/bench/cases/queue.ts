/** A PostgreSQL table upgraded in place, with a journal: on one machine, and by workers of a queue on that server. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import type { Report } from "../../../src/runs/api.js";
import { openStore } from "../../../src/stores/open-store.js";
import { pause } from "../../../src/system/pause.js";
import { startPostgres, type PostgresServer } from "../../../test/support/servers-postgres.js";
import { bin, compare, node, type Bench, type Contender } from "../bench.js";
import { memoryMeter } from "../meter.js";
import { insertOrders } from "../sql/tables.js";
import { writeRepository } from "../workload/repository.js";

const TABLE = { table: "orders", key: "id", column: "body" };
const TABLE_FLAGS = Object.entries(TABLE).flatMap(([flag, value]) => [`--${flag}`, value]);

/** A fixed amount of work, not of time, so that workers which share a core gain nothing. */
const HEAVY_STEP = `import last from "./light.js";
export default (order) => {
  let hash = order.id;
  for (let round = 0; round < 3_000_000; round++) hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + round | 0;
  globalThis.sink = hash;
  return last(order);
};`;

function wrapLastStep(root: string, wrapper: string): string {
  const step = path.join(root, "upgrades/order/upgrade_v5_from_v4.ts");
  writeFileSync(path.join(path.dirname(step), "light.ts"), readFileSync(step));
  writeFileSync(step, wrapper);
  return root;
}

function figure(name: string, value: number, unit: string): void {
  console.log(`  ${name.padEnd(50)}${value.toFixed(value < 100 ? 2 : 0).padStart(10)} ${unit}`);
}

/** Gives a function that stops them. They are ready before the clock starts, as workers that are deployed are. */
async function startWorkers(
  server: PostgresServer,
  root: string,
  count: number,
  signal?: NodeJS.Signals,
): Promise<() => Promise<unknown>> {
  const args = [bin, "worker", "--queue", server.url, "--jobs", "1"];
  const env = { ...process.env, PGPASSWORD: server.password };
  const workers = Array.from({ length: count }, () =>
    spawn(process.execPath, args, { cwd: root, env, stdio: ["ignore", "ignore", "pipe"] }),
  );
  const exits = workers.map((worker) => once(worker, "exit"));
  const kill = (): void => workers.forEach((worker) => worker.kill(signal));
  process.once("exit", kill);
  await Promise.all(workers.map((worker) => once(worker.stderr.resume(), "data")));
  return () => (process.off("exit", kill), kill(), Promise.all(exits));
}

/** Times a local run, one worker and two, each with one thread for steps. */
async function race(title: string, server: PostgresServer, root: string, count: number, rounds: number): Promise<void> {
  const meter = memoryMeter(root);
  const command = [...meter.flags, bin, "upgrade", server.url];
  const contender = (name: string, workers: number): Contender => {
    let stop: (() => Promise<unknown>) | undefined;
    let report: Report | undefined;
    return {
      name,
      async before() {
        rmSync(path.join(root, ".schemachain"), { recursive: true, force: true });
        await server.query(`DROP TABLE IF EXISTS orders; CREATE TABLE orders AS TABLE seed;
          ALTER TABLE orders ADD PRIMARY KEY (id); ANALYZE orders`);
        await server.query("CHECKPOINT");
        stop = await startWorkers(server, root, workers);
      },
      async run() {
        const where = workers > 0 ? ["--queue", server.url] : ["--jobs", "1"];
        report = JSON.parse(await node([...command, ...TABLE_FLAGS, "--write", "--json", ...where], root)) as Report;
      },
      async check() {
        await stop?.();
        const behind = await server.query("SELECT 1 FROM orders WHERE body->>'schemaVersion' <> '5' LIMIT 1");
        if (report?.upgraded !== count || behind.length > 0) throw new Error(`${name} did not upgrade every order.`);
      },
    };
  };
  await server.query("DROP TABLE IF EXISTS seed; CREATE TABLE seed (id int, body jsonb)");
  await insertOrders(server, "seed", count);
  const contenders = [contender("local run", 0), contender("one worker", 1), contender("two workers", 2)];
  const [local = NaN, one = NaN, two = NaN] = await compare(`${count} orders, ${title}`, rounds, contenders);
  const runs = JSON.parse(await node([bin, "runs", "--json"], root)) as { runs: { bytes: number }[] };
  figure("overhead of one worker over the local run", (one / local - 1) * 100, "%");
  figure("two workers against one", one / two, "times as fast");
  figure("one worker", (count / one) * 1000, "documents/s");
  figure("two workers", (count / two) * 1000, "documents/s");
  figure("a billion documents at one worker's pace", ((one / count) * 1e9) / 3_600_000, "worker-hours");
  figure("journal", (runs.runs[0]?.bytes ?? NaN) / count, "bytes a document");
  figure("the coordinator's peak memory", meter.megabytes(), "MB");
}

/** What one coordinator and one queue can feed, however many workers there are. */
async function ceilings(server: PostgresServer, root: string, count: number): Promise<void> {
  console.log("\nThe parts that more workers do not speed up");
  await server.query("VACUUM orders");
  const store = await openStore({ source: server.url, ...TABLE });
  const began = performance.now();
  let ranges = 0;
  for await (const range of store.ranges?.(10_000) ?? []) if (range.until !== undefined) ranges++;
  figure(`cutting the table into ${ranges + 1} ranges`, (count / (performance.now() - began)) * 1000, "keys/s");
  await store.close?.();

  const rows = Math.min(count, 2000);
  await server.query("DELETE FROM orders WHERE id > $1", [rows]);
  await server.query("VACUUM ANALYZE orders");
  const stop = await startWorkers(server, root, 2);
  const queued = performance.now();
  await node([bin, "status", server.url, ...TABLE_FLAGS, "--queue", server.url, "--range-size", "1"], root);
  figure("ranges of one key through the queue, two workers", (rows / (performance.now() - queued)) * 1000, "ranges/s");
  await stop();
}

/** Holds the first worker that gets to it for ever. Each notes when it did. */
const HOLDING_STEP = `import { appendFileSync, readFileSync } from "node:fs";
import last from "./light.js";
export default async (order) => {
  appendFileSync("arrivals", Date.now() + "\\n");
  if (readFileSync("arrivals", "utf8").trim().includes("\\n")) return last(order);
  await new Promise(() => setInterval(() => undefined, 1000));
};`;

/** From the kill of a worker until one that stood idle runs the step of its range. */
async function takeover(server: PostgresServer, root: string, rounds: number): Promise<void> {
  console.log("\nTaking over from a killed worker");
  wrapLastStep(root, HOLDING_STEP);
  await server.query("DROP TABLE IF EXISTS orders; CREATE TABLE orders (id int PRIMARY KEY, body jsonb)");
  await insertOrders(server, "orders", 1);
  const arrivals = path.join(root, "arrivals");
  const times = (): number[] => readFileSync(arrivals, "utf8").split("\n").filter(Boolean).map(Number);
  for (let round = 0; round < rounds; round++) {
    writeFileSync(arrivals, "");
    const kill = await startWorkers(server, root, 1, "SIGKILL");
    const run = node([bin, "upgrade", server.url, ...TABLE_FLAGS, "--queue", server.url], root);
    while (times().length === 0) await pause(20);
    const stop = await startWorkers(server, root, 1);
    // At different points between two renewals of the lease.
    await pause(2000 + (5000 * round) / rounds);
    const killedAt = Date.now();
    await Promise.all([kill(), run]);
    figure(`round ${round + 1}`, ((times()[1] ?? NaN) - killedAt) / 1000, "s");
    await stop();
  }
}

export default async function ({ folder, sized, rounds }: Bench): Promise<void> {
  const server = await startPostgres({ durable: true });
  try {
    const heavy = wrapLastStep(writeRepository(path.join(folder, "heavy")), HEAVY_STEP);
    await race("with a CPU-bound step", server, heavy, sized(6000), rounds);
    const light = writeRepository(path.join(folder, "light"));
    await race("with the workload's own light steps", server, light, sized(250_000), rounds);
    await ceilings(server, light, sized(250_000));
    await takeover(server, writeRepository(path.join(folder, "takeover")), rounds);
  } finally {
    await server.close();
  }
}
