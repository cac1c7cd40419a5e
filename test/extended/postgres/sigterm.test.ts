import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { counter } from "../../support/repositories.js";
import { project } from "../../support/runs.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";
import { stoppedReport, terminated, until } from "../../support/stopping.js";
import { database, table } from "../queue/cluster.js";
import { startSchemachain } from "../../support/command.js";

let postgres: PostgresServer;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.close());

const WAITING = `SELECT 1 FROM pg_stat_activity
  WHERE datname = 'postgres' AND (wait_event_type = 'Lock' OR wait_event = 'PgSleep')`;
const isWaiting = async () => (await postgres.query(WAITING)).length > 0;

async function setUp() {
  const docs = await table(postgres, 10);
  const { root, run } = project(counter());
  const how = { cwd: root, env: { PGPASSWORD: postgres.password } };
  return { docs, how, upgrade: ["upgrade", ...docs.source, "--write"], run: (args: string[]) => run(args, how) };
}

/** The statement must be gone from the server before the lock is: it would otherwise land after the report. */
async function whileLocked<T>(sql: string, stop: () => Promise<T>) {
  const client = new pg.Client(postgres.url);
  await client.connect();
  try {
    await client.query(`BEGIN; ${sql}`);
    const result = await stop();
    await until(async () => !(await isWaiting()));
    return result;
  } finally {
    await client.end();
  }
}

test("SIGTERM ends a run and an undo whose writes wait for the table, and leaves no statement", async () => {
  const { docs, how, upgrade, run } = await setUp();
  const lock = `LOCK TABLE ${docs.name} IN SHARE MODE`;
  await whileLocked(lock, () => stoppedReport(upgrade, how, isWaiting));
  expect(await docs.raised()).toEqual({ 0: 10 });
  expect((await run([...upgrade, "--json"])).json).toMatchObject({ upgraded: 10 });
  expect((await whileLocked(lock, () => terminated(["undo"], how, isWaiting))).metDeadline).toBe(false);
  expect(await docs.raised()).toEqual({ 1: 10 });
  expect((await run(["undo", "--json"])).json).toMatchObject({ restored: 10, failed: 0 });
});

test("SIGTERM ends a run that waits for a row, and undo knows the rows that it did not count", async () => {
  const { docs, how, upgrade, run } = await setUp();
  const isAtRow = async () => (await docs.raised())[1] === 9;
  const lock = `SELECT FROM ${docs.name} WHERE id = 5 FOR UPDATE`;
  const { notes } = await whileLocked(lock, () => stoppedReport(upgrade, how, isAtRow));
  expect(notes).toEqual([expect.stringContaining("it is not counted")]);
  expect((await run(["undo", "--json"])).json).toMatchObject({ restored: 9, failed: 0 });
});

test("SIGTERM ends a run that may not even read the table yet", async () => {
  const { docs, how, upgrade } = await setUp();
  const client = new pg.Client(postgres.url);
  await client.connect();
  await client.query(`BEGIN; LOCK TABLE ${docs.name}`);
  await stoppedReport(upgrade, how, isWaiting).finally(() => client.end());
  await until(async () => !(await isWaiting()));
});

test("SIGTERM ends a slow statement", async () => {
  const { docs, how, upgrade } = await setUp();
  await postgres.query(`CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_sleep(600); END $$;
    CREATE TRIGGER slow BEFORE UPDATE ON ${docs.name} FOR EACH ROW EXECUTE FUNCTION slow()`);
  expect(await stoppedReport(upgrade, how, isWaiting)).toMatchObject({ upgraded: 0 });
  await until(async () => !(await isWaiting()));
});

test("SIGTERM ends a worker that waits for a lock, and another does its range", async ({ onTestFinished }) => {
  const { docs, how, upgrade } = await setUp();
  const queue = ["--queue", await database(postgres)];
  const start = (args: string[]) => {
    const { child, done } = startSchemachain([...args, ...queue, "--json"], how);
    onTestFinished(() => void child.kill("SIGKILL"));
    return done;
  };
  const report = start([...upgrade, "--range-size", "100"]);
  await until(
    async () =>
      (await postgres.query("SELECT 1 FROM pg_stat_activity WHERE datname LIKE 'queue_%' AND query LIKE '%job%'"))
        .length > 0,
  );
  const lock = `LOCK TABLE ${docs.name} IN SHARE MODE`;
  expect((await whileLocked(lock, () => terminated(["worker", ...queue], how, isWaiting))).metDeadline).toBe(false);
  void start(["worker"]);
  expect((await report).json).toMatchObject({ total: 10, upgraded: 10 });
});
