import path from "node:path";
import { afterAll, beforeAll, describe, test, type TestContext } from "vitest";
import { folder, listFiles, read } from "../../support/folders.js";
import { counter } from "../../support/repositories.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";
import { startS3 } from "../../support/servers-s3.js";
import { anotherHost } from "../../support/stopping.js";
import { cluster, database, documents, holding, table, until } from "./cluster.js";
import { startRedis } from "./redis-servers.js";

let postgres: PostgresServer;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.close());

const contents = (root: string) =>
  listFiles(path.join(root, "data")).map((file) => [file, read(root, "data", file)] as const);

describe.concurrent.for([
  ["Redis", async (context: TestContext) => (await startRedis(context)).url],
  ["PostgreSQL", () => database(postgres)],
] as const)("on %s", ([, queue]) => {
  test("downgrade and views give the files and reports of a local run, and are undone", async (context) => {
    const { expect } = context;
    const declaring = (name: string) => ({ type: "object", required: [name], properties: { [name]: {} } });
    const files = {
      current_version: "doc 2\n",
      "schemas/doc/1/schema.json": declaring("name"),
      "schemas/doc/2/schema.json": { ...declaring("title"), previousVersion: "1" },
      "upgrades/doc/upgrade_v2_from_v1.ts": "export default ({ name, ...doc }) => ({ ...doc, title: name });",
      "upgrades/doc/downgrade_v1_from_v2.ts": "export default ({ title, ...doc }) => ({ ...doc, name: title });",
      ...Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`data/${n}.json`, { schemaVersion: "2", title: `t${n}` }])),
      "data/old.json": { schemaVersion: "1", name: "old" },
      "data/broken.json": "{",
    };
    const [spread, alone] = [cluster(context, await queue(context), files), cluster(context, "", files)];
    const before = contents(spread.root);
    spread.worker();
    const commands = [
      ["downgrade", "--to", "1"],
      ["views", "--support", "1,2"],
      ["views", "--retire", "1"],
    ];
    for (const [name, ...flags] of commands) {
      const args = [name!, "data", ...flags, "--write"];
      const { json } = await spread.run([...args, "--range-size", "2"]).done;
      expect(json).toEqual({ ...(await alone.local(args)).json, run: expect.any(String) });
      expect([json.upgraded >= 5, json.failed]).toEqual([true, 1]);
      expect(contents(spread.root)).toEqual(contents(alone.root));
    }
    for (let left = commands.length; left > 0; left--) await spread.local(["undo"]);
    expect(contents(spread.root)).toEqual(before);
  });
});

test.for(["bucket", "table"])(
  "with the journal in a %s, killed processes share no folder or host",
  async (home, context) => {
    const { expect } = context;
    const s3 = await startS3();
    context.onTestFinished(() => s3.close());
    const docs = await table(postgres, 3000);
    const env = { PGPASSWORD: postgres.password, SCHEMACHAIN_LEASE_SECONDS: "4" };
    const { run, worker, local } = cluster(context, (await startRedis(context)).url, {}, env);
    const checkouts: string[] = [];
    const pod = (more = {}) => {
      const cwd = folder({ ...holding(), hold: "", "pod.cjs": anotherHost });
      checkouts.push(cwd);
      return { cwd, env: { NODE_OPTIONS: `-r ${cwd}/pod.cjs`, ...more } };
    };
    const inBucket = ["--journal-dir", `s3://${s3.bucket}/journals`, "--endpoint", s3.endpoint];
    const journal = home === "table" ? ["--journal-table", "journals"] : inBucket;
    const undo = ["undo", ...journal, ...(home === "table" ? ["--source", postgres.url] : [])];
    const command = ["upgrade", ...docs.source, "--write", "--range-size", "500", ...journal];
    const [first, stuck] = [run(command, pod()), worker([], pod({ HOLD: "1900" }))];
    await until(async () => (await docs.raised())[1]! >= 1000 && listFiles(checkouts[1]!).includes("held"));
    await Promise.all([first.end("SIGKILL"), stuck.end("SIGKILL")]);
    worker([], pod());
    worker([], pod());
    const { json, stderr } = await run(command, pod()).done;
    expect(stderr).toContain("Attached to the run");
    expect(json).toMatchObject({ total: 3000, upgraded: 3000, failed: 0 });
    expect(await docs.raised()).toEqual({ 1: 3000 });
    expect((await local(undo, pod())).json).toMatchObject({ run: json.run, restored: 3000, failed: 0 });
    expect(await docs.raised()).toEqual({ 0: 3000 });
    expect(checkouts.flatMap(listFiles).filter((file) => file.includes(".schemachain"))).toEqual([]);
  },
);

test("SIGTERM ends a coordinator and a worker whose queue has frozen, or never answers", async (context) => {
  const redis = await startRedis(context);
  const env = { SCHEMACHAIN_STOP_SECONDS: "12" };
  const { run, worker } = cluster(context, redis.url, { ...counter(), ...documents(300) }, env);
  const start = () => [run(["upgrade", "data", "--write", "--rate", "5"]), worker()] as const;
  const atWork = start();
  await atWork[1].says(/Joined/);
  await redis.call("CLIENT PAUSE 100000");
  const connecting = cluster(context, redis.url, {}, env).worker(["--progress", "json"], { cwd: folder(counter()) });
  await connecting.says(/"progress"/);
  for (const { status, json } of await Promise.all([...atWork, connecting].map((it) => it.end("SIGTERM"))))
    context.expect([status, json.total]).toEqual([130, context.expect.any(Number)]);
});
