import { existsSync, rmSync } from "node:fs";
import path from "node:path";
import { test, type TestContext } from "vitest";
import { read } from "../../support/folders.js";
import type { PostgresServer } from "../../support/servers-postgres.js";
import { cluster, holding, table, until } from "./cluster.js";

interface QueueServer {
  url: string;
  kill(): Promise<unknown>;
  start(): Promise<unknown>;
}

export interface Backend {
  store(): PostgresServer;
  /** The URL of an empty queue. */
  queue(context: TestContext): Promise<string>;
  /** A server that no other test uses. */
  server(context: TestContext): Promise<QueueServer>;
}

const ROWS = 6000;
const EXACT = { total: ROWS, upgraded: ROWS, current: 0, failed: 0, versions: { doc: { 1: ROWS } } };

/** Starts a run whose only worker is stuck in the second range, of which it has written the first pages. */
export async function stuckRun(context: TestContext, store: PostgresServer, queue: string) {
  const docs = await table(store, ROWS);
  const machines = cluster(context, queue, { ...holding(), hold: "" }, { PGPASSWORD: store.password });
  const command = ["upgrade", ...docs.source, "--write", "--range-size", "2000", "--step-timeout", "10m"];
  const [coordinator, worker] = [machines.run(command), machines.worker([], { env: { HOLD: "3900" } })];
  await until(() => existsSync(path.join(machines.root, "held")));
  const isRaised = `SELECT 1 FROM ${docs.name} WHERE id = 3000 AND body->>'n' = '1'`;
  await until(async () => (await store.query(isRaised)).length > 0);
  const release = () => rmSync(path.join(machines.root, "hold"));
  return { ...machines, docs, command, coordinator, stuck: worker, release };
}

export async function expectExact(
  { expect }: TestContext,
  run: Awaited<ReturnType<typeof stuckRun>>,
  done = run.coordinator.done,
) {
  const { status, json } = await done;
  expect(json).toMatchObject(EXACT);
  expect(status).toBe(0);
  expect(await run.docs.raised()).toEqual({ 1: ROWS });
  expect((await run.local(["undo"])).json).toMatchObject({ run: json.run, restored: ROWS, failed: 0 });
  expect(await run.docs.raised()).toEqual({ 0: ROWS });
}

/** What must hold on every backend of the queue. */
export function killTests(backend: Backend) {
  test.concurrent("another worker does a killed worker's range, and all counts stay exact", async (context) => {
    const run = await stuckRun(context, backend.store(), await backend.queue(context));
    await run.stuck.end("SIGKILL");
    await run.coordinator.says(/Waiting for a worker/);
    run.worker();
    await expectExact(context, run);
  });

  test.concurrent("a run outlives its queue's server", async (context) => {
    const server = await backend.server(context);
    const run = await stuckRun(context, backend.store(), server.url);
    await server.kill();
    await run.coordinator.says(/does not answer/);
    run.release();
    await run.stuck.says(/does not answer/);
    await server.start();
    await expectExact(context, run);
  });

  test.concurrent("a killed coordinator attaches again, and loses neither counts nor failures", async (context) => {
    const { expect } = context;
    const docs = await table(backend.store(), 400);
    await backend.store().query(`UPDATE ${docs.name} SET body = '{"n": 7}' WHERE id % 50 = 0`);
    const env = { PGPASSWORD: backend.store().password };
    const { root, run, worker } = cluster(context, await backend.queue(context), { ...holding(), hold: "" }, env);
    const command = ["upgrade", ...docs.source, "--write", "--range-size", "10", "--failures", "failures.ndjson"];
    const first = run(command);
    worker([], { env: { HOLD: "305" } });
    await until(() => existsSync(path.join(root, "held")));
    await first.end("SIGKILL");
    rmSync(path.join(root, "hold"));
    const { json, stderr } = await run(command).done;
    expect(stderr).toMatch(/Attached to the run .* has counted [1-9]/);
    expect(json).toMatchObject({ total: 400, upgraded: 392, current: 0, failed: 8, versions: { doc: { 1: 392 } } });
    const keys = ["50", "100", "150", "200", "250", "300", "350", "400"];
    expect(json.failures.map((it: any) => it.key)).toEqual(keys);
    const listed = read(root, "failures.ndjson").trim().split("\n");
    expect(listed.map((line) => JSON.parse(line).key).sort()).toEqual(keys.toSorted());
    expect(await docs.raised()).toEqual({ 1: 392, 7: 8 });
  });
}
