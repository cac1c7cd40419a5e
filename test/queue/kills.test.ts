import { afterAll, beforeAll, test } from "vitest";
import { startPostgres, type PostgresServer } from "../support/servers-postgres.js";
import { database } from "./cluster.js";
import { expectExact, killTests, stuckRun } from "./kills.js";

let postgres: PostgresServer;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.close());

killTests({
  store: () => postgres,
  queue: () => database(postgres),
  async server({ onTestFinished }) {
    const server = await startPostgres();
    onTestFinished(() => server.close());
    return { url: server.url, kill: server.stop, start: server.start };
  },
});

test.concurrent("a second coordinator takes the run over", async (context) => {
  const run = await stuckRun(context, postgres, await database(postgres));
  const second = run.run(run.command);
  const { status, stderr } = await run.coordinator.done;
  context.expect(stderr).toMatch(/has taken this run over/);
  context.expect(status).toBe(2);
  run.release();
  await expectExact(context, run, second.done);
});

test.concurrent("a worker that outlives its coordinator writes nothing after undo", async (context) => {
  const run = await stuckRun(context, postgres, await database(postgres));
  await context.expect.poll(() => run.docs.raised(), { timeout: 90_000 }).toEqual({ 0: 900, 1: 5100 });
  await run.coordinator.end("SIGKILL");
  context.expect((await run.local(["undo"])).json).toMatchObject({ restored: 5100, failed: 0 });
  run.release();
  await run.stuck.says(/has been undone/);
  context.expect(await run.docs.raised()).toEqual({ 0: 6000 });
});
