import { afterAll, beforeAll, describe, test } from "vitest";
import { counter } from "../../support/repositories.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";
import { cluster, database, documents } from "./cluster.js";
import { LEAST_RIGHTS, startRedis } from "./redis-servers.js";

let postgres: PostgresServer;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.close());

const files = () => ({ ...counter(), ...documents(20) });

describe.concurrent("a user of the queue", () => {
  test("needs neither CLIENT nor INFO, and one Redis keeps the names of its keys", async (context) => {
    const { expect } = context;
    const redis = await startRedis(context);
    const { run, worker } = cluster(context, await redis.user(LEAST_RIGHTS), files());
    const coordinator = run(["upgrade", "data", "--write"]);
    await coordinator.says(/Waiting for a worker/);
    const keys = (await redis.call("KEYS *:wait")).sort();
    expect(keys).toEqual([
      expect.stringMatching(/^bull:schemachain-[\d]{8}-[\da-f-]+:wait$/),
      "bull:schemachain-ledgers:wait",
      "bull:schemachain-runs:wait",
    ]);
    worker();
    const { json, stderr } = await coordinator.done;
    expect([json.upgraded, json.notes]).toEqual([20, undefined]);
    expect(stderr).not.toMatch(/does not answer|NOPERM/);
  });

  test.for([
    ["-eval", /may not run EVAL\. .* \+eval$/m],
    ["-lpush", /may not run LPUSH\. .* \+lpush$/m],
    ["-hgetall", /may not run HGETALL\./],
    ["resetkeys ~app:*", /may not use the keys bull:schemachain-\*/],
  ] as const)("with %s is told what it lacks", async ([rule, message], context) => {
    const redis = await startRedis(context);
    const { run } = cluster(context, await redis.user(`${LEAST_RIGHTS} ${rule}`), files());
    const { status, stderr } = await run(["upgrade", "data", "--write"]).done;
    context.expect(stderr).toMatch(message);
    context.expect([status, stderr.includes("hunter2")]).toEqual([2, false]);
  });

  test.for(["bzpopmin", "rpoplpush"])(
    "of a worker without %s ends it, and both sides say why",
    async (name, context) => {
      const redis = await startRedis(context);
      const { root, run } = cluster(context, redis.url, files());
      const { worker } = cluster(context, await redis.user(`${LEAST_RIGHTS} -${name}`), {});
      // One range, so that the worker waits for a second.
      const coordinator = run(["status", "data", "--range-size", "100", "--rate", "1"]);
      const { status, stderr } = await worker([], { cwd: root }).done;
      context.expect([status, stderr]).toEqual([2, context.expect.stringContaining(`+${name}`)]);
      await coordinator.says(new RegExp(`refuses this run.*\\+${name}`));
    },
  );

  test("who loses a right during a run is told, and goes on once it is back", async (context) => {
    const redis = await startRedis(context);
    const { run, worker } = cluster(context, await redis.user(LEAST_RIGHTS), files());
    const coordinator = run(["upgrade", "data", "--write"]);
    await coordinator.says(/Waiting for a worker/);
    await redis.user("-evalsha");
    await coordinator.says(/may not run EVALSHA/);
    context.expect((await coordinator.done).status).toBe(2);
    await redis.user("+evalsha");
    worker();
    context.expect((await run(["upgrade", "data", "--write"]).done).json).toMatchObject({ upgraded: 20 });
  });

  test("on PostgreSQL who may not create the schema is told", async (context) => {
    await postgres.query("CREATE ROLE guest LOGIN PASSWORD 'hunter2'");
    const url = (await database(postgres)).replace(/\/\/.*@/, "//guest:hunter2@");
    const { run, worker } = cluster(context, url, files());
    for (const { status, stderr } of [await run(["status", "data"]).done, await worker().done])
      context.expect([status, stderr]).toEqual([2, context.expect.stringMatching(/lacks a right.*create the schema/)]);
  });
});
