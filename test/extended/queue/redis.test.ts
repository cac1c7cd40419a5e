import { cpSync, existsSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, test } from "vitest";
import { cluster, doc, documents, holding, table, until } from "./cluster.js";
import { expectExact, killTests, stuckRun } from "./kills.js";
import { listFiles, read, writeFiles } from "../../support/folders.js";
import { chain, counter } from "../../support/repositories.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";
import { startS3 } from "../../support/servers-s3.js";
import { startRedis } from "./redis-servers.js";

let postgres: PostgresServer;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.close());

killTests({ store: () => postgres, queue: async (context) => (await startRedis(context)).url, server: startRedis });

test("a run outlives a Redis that loses all its data", async (context) => {
  const redis = await startRedis(context, { keepsData: false });
  const run = await stuckRun(context, postgres, redis.url);
  await redis.kill();
  await run.coordinator.says(/does not answer/);
  await redis.start();
  run.release();
  const { status, json } = await run.coordinator.done;
  // What the lost ranges had written is found current.
  context.expect([status, json.total, json.upgraded + json.current]).toEqual([0, 6000, 6000]);
  context.expect(await run.docs.raised()).toEqual({ 1: 6000 });
});

test("a worker that was frozen past its lease upgrades nothing twice", async (context) => {
  const run = await stuckRun(context, postgres, (await startRedis(context)).url);
  run.stuck.child.kill("SIGSTOP");
  run.worker();
  await run.coordinator.done;
  run.release();
  run.stuck.child.kill("SIGCONT");
  await run.stuck.says(/Left the run/);
  await expectExact(context, run);
});

test("Ctrl-C ends the coordinator and a worker while the queue is away", async (context) => {
  const redis = await startRedis(context);
  const run = await stuckRun(context, postgres, redis.url);
  await redis.kill();
  await run.coordinator.says(/does not answer/);
  const [coordinator, worker] = await Promise.all([run.coordinator.end("SIGINT"), run.stuck.end("SIGINT")]);
  context.expect([coordinator.status, worker.status]).toEqual([130, 130]);
  context.expect(coordinator.json.notes).toEqual([context.expect.stringMatching(/still under way/)]);
});

test("a range that no worker can finish stops the run, which goes on once that is mended", async (context) => {
  const docs = await table(postgres, 30);
  await postgres.query(`CREATE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql
      AS $$ BEGIN RAISE 'no space left' USING ERRCODE = '53100'; END $$;
    CREATE TRIGGER fault BEFORE UPDATE ON ${docs.name} FOR EACH ROW WHEN (NEW.id = 15) EXECUTE FUNCTION full_disk()`);
  const { run, worker } = cluster(context, (await startRedis(context)).url, counter(), {
    PGPASSWORD: postgres.password,
  });
  const command = ["upgrade", ...docs.source, "--write", "--range-size", "10"];
  worker();
  const { status, stderr } = await run(command).done;
  context.expect(stderr).toMatch(/No worker could finish the range from after 10 to 20: .*no space left/);
  context.expect(status).toBe(2);
  await postgres.query(`DROP TRIGGER fault ON ${docs.name}`);
  context.expect((await run(command).done).json).toMatchObject({ total: 30, upgraded: 30, failed: 0 });
  context.expect(await docs.raised()).toEqual({ 1: 30 });
});

test("workers upgrade an S3 prefix, and undo puts it back", async (context) => {
  const s3 = await startS3();
  context.onTestFinished(() => s3.close());
  const names = Array.from({ length: 20 }, (_, id) => `docs/${id}.json`);
  for (const name of [...names, "docs-old/0.json"]) await s3.put(name, '{"schemaVersion":"1","n":0}');
  const { run, worker, local } = cluster(context, (await startRedis(context)).url, counter());
  worker();
  const source = [`s3://${s3.bucket}/docs`, "--endpoint", s3.endpoint];
  const { json } = await run(["upgrade", ...source, "--write", "--range-size", "3"]).done;
  context.expect(json).toMatchObject({ total: 20, upgraded: 20 });
  context.expect(await (await s3.get("docs/7.json")).Body?.transformToString()).toBe('{"schemaVersion":"2","n":1}');
  context.expect((await local(["undo"])).json).toMatchObject({ restored: 20, failed: 0 });
});

test("a second coordinator takes the run over", async (context) => {
  const run = await stuckRun(context, postgres, (await startRedis(context)).url);
  const second = run.run(run.command);
  const { status, stderr } = await run.coordinator.done;
  context.expect(stderr).toMatch(/has taken this run over/);
  context.expect(status).toBe(2);
  run.release();
  await expectExact(context, run, second.done);
});

test("a worker that outlives its coordinator writes nothing after undo", async (context) => {
  const run = await stuckRun(context, postgres, (await startRedis(context)).url);
  await run.coordinator.end("SIGKILL");
  // Batches that had left the thread before it was held may still be on their way.
  let written: number | undefined;
  await until(async () => (await sleep(1000), written === (written = (await run.docs.raised())[1])));
  context.expect((await run.local(["undo"])).json).toMatchObject({ restored: written, failed: 0 });
  run.release();
  await run.stuck.says(/has been undone/);
  context.expect(await run.docs.raised()).toEqual({ 0: 6000 });
});

test("after Ctrl-C to worker and coordinator, the same commands finish the run", async (context) => {
  const run = await stuckRun(context, postgres, (await startRedis(context)).url);
  context.expect((await run.stuck.end("SIGINT")).status).toBe(130);
  const { status, json } = await run.coordinator.end("SIGINT");
  context.expect({ status, stopped: json.stopped, notes: json.notes }).toEqual({ status: 130, stopped: "signal" });
  run.worker();
  await expectExact(context, run, run.run(run.command).done);
});

test("is refused by workers that see no journal, or a copy of it", async (context) => {
  const { root, run, worker } = cluster(context, (await startRedis(context)).url, { ...counter(), ...documents(3) });
  const coordinator = run(["upgrade", "data", "--write", "--journal-dir", "shared"]);
  await coordinator.says(/Waiting for a worker/);
  cpSync(path.join(root, "shared"), path.join(root, "copy"), { recursive: true });
  await Promise.all([
    worker(["--journal-dir", "empty"]).says(/The run's journal is not in .*empty\./),
    worker(["--journal-dir", "copy"]).says(/has not confirmed that it shares .*copy/),
  ]);
  context.expect(JSON.parse(read(root, "data/100.json")).n).toBe(0);
  worker();
  context.expect((await coordinator.done).json).toMatchObject({ upgraded: 3 });
  const logs = listFiles(root).filter((file) => file.endsWith(".log"));
  context.expect(logs).toEqual([context.expect.stringMatching(/^shared\//)]);
});

test("stops at --max-failures, and starts again under the same journal once the step is mended", async (context) => {
  const { expect } = context;
  const broken = chain("(doc) => { if (doc.id === 1) throw new Error('no'); return { ...doc, n: doc.n + 1 }; }");
  const { root, run, worker, local } = cluster(context, (await startRedis(context)).url, {
    ...broken,
    ...documents(200),
  });
  const command = ["upgrade", "data", "--write", "--max-failures", "1", "--range-size", "2"];
  worker();
  const first = (await run(command).done).json;
  expect(first).toMatchObject({ stopped: "max-failures", failed: 1 });
  writeFiles(root, counter());
  const { json, stderr } = await run(command).done;
  expect(stderr).toMatch(/starts again from the first key, because the repository/);
  expect(json).toMatchObject({ run: first.run, total: 200, current: first.upgraded, failed: 0 });
  expect((await local(["undo"])).json).toMatchObject({ restored: 200 });
});

test("keeps the counts of whole files when a range is done again", async (context) => {
  const lines = (...ids: number[]) => ids.map((id) => `${JSON.stringify(doc(id))}\n`).join("");
  const files = { "data/a.ndjson": lines(1, 2), "data/b.ndjson": lines(3, 4), "data/c.ndjson": lines(5), hold: "" };
  const { root, run, worker } = cluster(context, (await startRedis(context)).url, { ...holding(), ...files });
  const coordinator = run(["upgrade", "data", "--write", "--no-journal", "--range-size", "10"]);
  const first = worker([], { env: { HOLD: "5" } });
  await until(() => existsSync(path.join(root, "held")));
  await first.end("SIGINT");
  worker();
  const { json } = await coordinator.done;
  context.expect(json).toMatchObject({ total: 5, upgraded: 5, current: 0, versions: { doc: { 1: 5 } } });
});
