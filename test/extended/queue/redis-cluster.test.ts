import { afterAll, beforeAll, test } from "vitest";
import { counter } from "../../support/repositories.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";
import { freePort } from "../../support/servers.js";
import { cluster, documents, until } from "./cluster.js";
import { killTests } from "./kills.js";
import { LEAST_RIGHTS, startRedis, startRedisCluster } from "./redis-servers.js";

let postgres: PostgresServer;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.close());

killTests({
  store: () => postgres,
  queue: async (context) => (await startRedisCluster(context)).url,
  server: startRedisCluster,
});

test("a user with the least rights may name any node, and is told when CLUSTER SLOTS is lacking", async (context) => {
  const { expect } = context;
  const redis = await startRedisCluster(context);
  const [first, second] = await redis.user(LEAST_RIGHTS);
  const { root, run } = cluster(context, first!, { ...counter(), ...documents(30) });
  expect((await run(["status", "data"]).done).stderr).toMatch(/may not run CLUSTER SLOTS\. .* \+cluster\|slots/);
  await redis.user("+cluster|slots");
  const coordinator = run(["upgrade", "data", "--write"]);
  await coordinator.says(/Waiting for a worker/);
  expect((await redis.all("DBSIZE")).filter((keys) => keys > 0).length).toBeGreaterThan(1);
  cluster(context, second!, {}).worker([], { cwd: root });
  expect((await coordinator.done).json).toMatchObject({ total: 30, upgraded: 30 });
});

test("a cluster may be one node, which knows no address of its own", async (context) => {
  const redis = await startRedis(context, { more: { "cluster-enabled": "yes", "cluster-port": await freePort() } });
  await redis.call("CLUSTER ADDSLOTSRANGE 0 16383");
  await until(async () => (await redis.call("CLUSTER INFO")).includes("cluster_state:ok"));
  const { run, worker } = cluster(context, redis.url, { ...counter(), ...documents(5) });
  worker();
  context.expect((await run(["upgrade", "data", "--write"]).done).json).toMatchObject({ upgraded: 5 });
});
