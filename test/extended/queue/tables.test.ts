import { existsSync } from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, test } from "vitest";
import { RAISE, unmarked } from "../../support/repositories.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";
import { cluster, database, holding, table, until } from "./cluster.js";

let postgres: PostgresServer;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.close());

test.concurrent("workers keep to a key of two columns, a filter and a version column", async (context) => {
  const { expect } = context;
  await postgres.query(`CREATE TABLE parts (a int, b int, kind text, v int, body bytea, PRIMARY KEY (a, b));
    INSERT INTO parts SELECT n % 7, n, n % 2, 1, '{"n":0}' FROM generate_series(1, 100) n`);
  const state = () => postgres.query("SELECT DISTINCT kind, v, encode(body, 'escape') AS body FROM parts ORDER BY 1");
  const before = await state();
  const env = { PGPASSWORD: postgres.password };
  const { run, worker, local } = cluster(context, await database(postgres), unmarked(RAISE), env);
  worker();
  const flags = ["--table", "parts", "--where", "kind=1", "--version-column", "v", "--range-size", "6", "--write"];
  expect((await run(["upgrade", postgres.url, ...flags]).done).json).toMatchObject({ total: 50, upgraded: 50 });
  expect(await state()).toEqual([before[0], { kind: "1", v: 2, body: '{"n":1}' }]);
  expect((await local(["undo"])).json).toMatchObject({ restored: 50, failed: 0 });
  expect(await state()).toEqual(before);
});

test.concurrent("with --from, a killed worker's range is done again, and no row twice", async (context) => {
  const { expect } = context;
  const docs = await table(postgres, 3000);
  await postgres.query(`UPDATE ${docs.name} SET body = body - 'schemaVersion'`);
  const step = "upgrades/doc/upgrade_v2_from_v1.ts";
  const files = { ...unmarked(RAISE), [step]: holding()[step], hold: "" };
  const { root, run, worker, local } = cluster(context, await database(postgres), files, {
    PGPASSWORD: postgres.password,
  });
  const command = ["upgrade", ...docs.source, "--from", "1", "--write"];
  expect((await run([...command, "--no-journal"]).done).stderr).toContain("Leave out --no-journal");
  await local([...command, "--limit", "5"]);
  const [coordinator, stuck] = [run([...command, "--range-size", "5000"]), worker([], { env: { HOLD: "2900" } })];
  await until(async () => existsSync(path.join(root, "held")) && (await docs.raised())[1]! > 500);
  await stuck.end("SIGKILL");
  worker();
  const { json } = await coordinator.done;
  expect([json.failed, json.upgraded + json.alreadyWritten]).toEqual([0, 3000]);
  expect(json.alreadyWritten).toBeGreaterThan(500);
  expect((await run(command).done).json).toMatchObject({ total: 0, alreadyWritten: 3000 });
  expect(await docs.raised()).toEqual({ 1: 3000 });
});
