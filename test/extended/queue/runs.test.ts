import { existsSync } from "node:fs";
import path from "node:path";
import pg from "pg";
import { afterAll, beforeAll, describe, test } from "vitest";
import { folder, listFiles, read, writeFiles } from "../../support/folders.js";
import { BARE_ARRAYS, chain, counter, schema } from "../../support/repositories.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";
import { freePort } from "../../support/servers.js";
import { cluster, database, doc, documents, table } from "./cluster.js";

let postgres: PostgresServer;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.close());

const contents = (root: string) => listFiles(root).map((file) => [file, read(root, file)]);

async function ask(url: string, sql: string) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

describe.concurrent("a run on a queue", () => {
  test("has its workers choose and read files as the command says", async (context) => {
    const wrapped = (n: number) => JSON.stringify({ rows: [{ ...doc(1), schemaVersion: String(n + 1), n }] });
    const files = (n: number) => ({ "data/a": wrapped(n) + wrapped(n), "data/b": "{}", "data/c.json": wrapped(0) });
    const { root, run, worker } = cluster(context, await database(postgres), { ...counter(), ...files(0) });
    worker();
    const flags = ["data", "--at", "/rows/*", "--include", "*", "--exclude", "*.json", "--range-size", "1"];
    const { json } = await run(["upgrade", ...flags, "--write"]).done;
    context.expect(json).toMatchObject({ total: 2, upgraded: 2, skippedFiles: 1 });
    context.expect(json.notes).toContain("Passed over as having nothing at the pointer of --at: data/b.");
    context.expect(Object.keys(files(1)).map((name) => read(root, name))).toEqual(Object.values(files(1)));
    context.expect((await run(["status", ...flags]).done).json.unused).toBeUndefined();
  });

  test("has its workers take an array for one document, and tells of a glob that fits nothing", async (context) => {
    const { root, run, worker } = cluster(context, await database(postgres), { ...BARE_ARRAYS, "data/a.json": "[1]" });
    worker();
    const { json } = await run(["upgrade", "data", "--exclude", "old/**", "--write"]).done;
    context.expect(json).toMatchObject({ total: 1, upgraded: 1, notes: [context.expect.stringContaining("old/**")] });
    context.expect(JSON.parse(read(root, "data/a.json"))).toEqual({ items: [1], schemaVersion: "2" });
  });

  test("has its workers keep the comments of YAML and JSONC", async (context) => {
    const files = (n: number) => ({
      "data/a.yaml": `schemaVersion: "${n}"\nn: ${n} # why\n`,
      "data/b.jsonc": `{ "schemaVersion": "${n}", /* why */ "n": ${n} }`,
    });
    const { root, run, worker } = cluster(context, await database(postgres), { ...counter(), ...files(1) });
    worker();
    await run(["upgrade", "data", "--include", "*", "--range-size", "1", "--write"]).done;
    context.expect(Object.keys(files(2)).map((name) => read(root, name))).toEqual(Object.values(files(2)));
  });

  test("gives the report of a local run for every command, and is undone", async (context) => {
    const { expect } = context;
    const queue = await database(postgres);
    const { root, run, worker, local } = cluster(context, queue, {
      ...chain("({ note, ...doc }) => { if (doc.id === 7) throw new Error('a \\0 b'); return { ...doc, n: 1 }; }"),
      "data/000.json": { ...doc(0), note: "dropped by the step" },
      ...documents(20),
      "data/broken.json": "{",
      "data/current.json": { schemaVersion: "2" },
      "data/many.ndjson": `${JSON.stringify(doc(50))}\n{"schemaVersion":"9"}\n${JSON.stringify(doc(51))}\n`,
    });
    const before = contents(path.join(root, "data"));
    const workers = [worker(), worker()];
    const comparable = ({ samples, causes, run, ...rest }: any) => ({
      ...rest,
      samples: samples?.length,
      causes: causes.map((it: any) => JSON.stringify(it)).sort(),
      run: typeof run,
    });
    for (const command of [["status"], ["validate"], ["upgrade"], ["upgrade", "--write"]]) {
      const spread = await run([...command, "data", "--range-size", "3"]).done;
      if (command.length > 1) await local(["undo"]);
      expect(contents(path.join(root, "data"))).toEqual(before);
      const alone = await local([...command, "data"]);
      expect(comparable(spread.json)).toEqual(comparable(alone.json));
      expect(spread.status).toBe(1);
    }
    const reports = await Promise.all(workers.map((it) => it.end("SIGTERM")));
    expect(reports[0]!.json.total + reports[1]!.json.total).toBe(4 * 26);
    expect(await ask(queue, "SELECT id FROM schemachain_queue.job")).toEqual([]);
  });

  test("leaves the repository and manifests alone, and keeps its failures out of the source", async (context) => {
    const { expect } = context;
    const { root, run, worker } = cluster(context, await database(postgres), {
      ...chain('import table from "../../table.json"; export default (doc) => ({ ...doc, table });'),
      "table.json": doc(0),
      "package.json": doc(0),
      ...documents(3),
    });
    expect((await run(["upgrade", ".", "--failures", "f.ndjson"]).done).stderr).toContain("Name a path outside it");
    worker();
    const { json } = await run(["upgrade", ".", "--write"]).done;
    expect(json).toMatchObject({ total: 3, upgraded: 3, skippedFiles: 6 });
    expect(["table.json", "package.json"].map((file) => JSON.parse(read(root, file)))).toEqual([doc(0), doc(0)]);
  });

  test("holds few ranges and no password in the queue, and waits for a worker that has one", async (context) => {
    const { expect } = context;
    const queue = await database(postgres);
    const docs = await table(postgres, 200);
    const { run, worker } = cluster(context, queue, counter(), { PGPASSWORD: undefined });
    const coordinator = run(["upgrade", ...docs.source, "--write", "--no-journal", "--range-size", "10"]);
    await coordinator.says(/Waiting for a worker\. Start one with: schemachain worker --queue postgres:\/\/postgres@/);
    const stranger = worker();
    await coordinator.says(/refuses this run\. Cannot open .* PGPASSWORD/);
    const jobs = await ask(queue, "SELECT * FROM schemachain_queue.job");
    expect(jobs.filter(({ name }) => name === "range")).toHaveLength(16);
    const logs = await ask(queue, "SELECT * FROM schemachain_queue.job_log");
    worker([], { env: { PGPASSWORD: postgres.password } });
    const { json, stderr } = await coordinator.done;
    expect(json).toMatchObject({ total: 200, upgraded: 200 });
    expect(json.run).toBeUndefined();
    const refused = await stranger.end("SIGINT");
    expect(refused.json).toEqual({ ranges: 0, total: 0 });
    expect(JSON.stringify([jobs, logs, stderr, refused.stderr])).not.toContain(postgres.password);
  });

  test("is refused by a worker whose helper differs, until that is mended", async (context) => {
    const files = {
      ...chain('import { by } from "../../lib/by.js"; export default (doc) => ({ ...doc, n: doc.n + by });'),
      "lib/by.ts": "export const by = 1;",
    };
    const { run, worker } = cluster(context, await database(postgres), { ...files, ...documents(3) });
    const elsewhere = folder({ ...files, "lib/by.ts": "export const by = 2;" });
    const [coordinator, other] = [run(["upgrade", "data", "--write"]), worker([], { cwd: elsewhere })];
    await other.says(/refuses the run .* differs from the run's in lib\/by\.ts\./);
    await coordinator.says(/refuses this run.* lib\/by\.ts/);
    writeFiles(elsewhere, files);
    context.expect((await coordinator.done).json).toMatchObject({ total: 3, upgraded: 3 });
    context.expect(existsSync(path.join(elsewhere, ".schemachain"))).toBe(false);
  });

  test("says that keys were not held against each other", async (context) => {
    const { run, worker, local } = cluster(context, await database(postgres), {
      current_version: "doc 1\n",
      "schemas/doc/1/schema.json": schema("1", undefined, {
        keyPath: "id",
        required: ["id"],
        properties: { id: { type: "integer" } },
      }),
      "data/a.json": doc(1),
      "data/b.json": doc(1),
    });
    worker();
    context.expect((await local(["validate", "data"])).json.failures).toMatchObject([{ code: "DUPLICATE_KEY" }]);
    const { json } = await run(["validate", "data"]).done;
    context.expect(json).toMatchObject({ failed: 0, notes: [context.expect.stringMatching(/not checked across/)] });
  });

  test("refuses what cannot be spread, and never shows the queue's password", async (context) => {
    const url = `redis://:hunter2@127.0.0.1:${await freePort()}`;
    const { local } = cluster(context, url, { ...counter(), ...documents(1) });
    const cases: [string[], RegExp][] = [
      [["data", "--queue", url, "--out", "copy"], /--out does not go with --queue/],
      [["data", "--queue", url, "--limit", "5"], /--limit does not go with --queue/],
      [["data", "--queue", url, "--jobs", "2"], /Give it to each "schemachain worker"/],
      [["data/100.json", "--queue", url], /One file cannot be cut/],
      [["-", "--queue", url], /A stream cannot be shared/],
      [["data", "--range-size", "5"], /needs --queue/],
      [["data", "--queue", url.replace("hunter2", "12/hunter2")], /--queue takes redis/],
      [["data", "--queue", url], /Cannot open the queue redis:\/\/127.0.0.1:\d+: .*ECONNREFUSED/],
      [["data", "--queue", postgres.url.replace(postgres.password, "hunter2")], /Cannot open the queue postgres/],
    ];
    for (const [args, message] of cases) {
      const { status, stderr } = await local(["upgrade", ...args]);
      context.expect(stderr).toMatch(message);
      context.expect(stderr).not.toContain("hunter2");
      context.expect(status).toBe(2);
    }
  });
});
