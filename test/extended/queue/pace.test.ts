import { test } from "vitest";
import { read } from "../../support/folders.js";
import { chain } from "../../support/repositories.js";
import { cluster, documents, until } from "./cluster.js";
import { startRedis } from "./redis-servers.js";

const stamping = () =>
  chain(`import { appendFileSync } from "node:fs";
    export default (doc) => (appendFileSync("stamps", Date.now() + " " + process.pid + "\\n"), doc);`);

test("--rate holds for all workers together", async (context) => {
  const { expect } = context;
  const { root, run, worker } = cluster(context, (await startRedis(context)).url, { ...stamping(), ...documents(400) });
  await Promise.all([worker(), worker(), worker()].map(({ says }) => says(/is ready/)));
  const { json } = await run(["upgrade", "data", "--write", "--rate", "80"]).done;
  expect(json).toMatchObject({ upgraded: 400 });
  const stamps = read(root, "stamps").trim().split("\n");
  const times = stamps.map((line) => parseInt(line));
  expect(new Set(stamps.map((line) => line.split(" ")[1])).size).toBeGreaterThan(1);
  // A lower bound, which no slow machine breaks. Steps run ahead of the writes by up to a second.
  expect(Math.max(...times) - Math.min(...times)).toBeGreaterThan((400 / 80 - 1.5) * 1000);
});

test("a run goes on at another rate, and is closed to workers that know none", async (context) => {
  const { expect } = context;
  const redis = await startRedis(context);
  const { root, run, worker } = cluster(context, redis.url, { ...stamping(), ...documents(300), stamps: "" });
  worker();
  const slow = run(["upgrade", "data", "--write", "--rate", "2"]);
  await until(() => read(root, "stamps") !== "");
  const [notice] = await redis.call("KEYS bull:schemachain-runs:command-????????????????????????");
  expect(JSON.parse(JSON.parse(await redis.call(`HGET ${notice} data`)).json).format).toBe(2);
  await slow.end("SIGKILL");
  const { json, stderr } = await run(["upgrade", "data", "--write", "--rate", "5000"]).done;
  expect(stderr).toContain("Attached to the run");
  expect(json).toMatchObject({ total: 300, upgraded: 300 });
});
