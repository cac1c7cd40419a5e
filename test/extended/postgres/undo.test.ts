import { afterAll, beforeAll, expect, test } from "vitest";
import { openRepository, undoRun, upgradeAll, upgradeOnRead } from "../../../src/index.js";
import { postgresStore } from "../../../src/stores/postgres.js";
import { folder } from "../../support/folders.js";
import { chain, counter } from "../../support/repositories.js";
import { v1, v2 } from "../../support/runs.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";

const write = { write: true, jobs: 1 };
const opened = () => openRepository(folder(counter()));

let server: PostgresServer;
beforeAll(async () => void (server = await startPostgres()));
afterAll(() => server.close());
const fill = (table: string, type = "jsonb") =>
  `CREATE TABLE ${table} (id int PRIMARY KEY, body ${type}); INSERT INTO ${table} SELECT generate_series(1, 3), '${v1(1)}';`;
const numbers = async (table: string) =>
  (await server.query(`SELECT (body::json ->> 'n')::int AS n FROM ${table} ORDER BY id`)).map(({ n }) => n);
const stamped = "jsonb_set(new.body::jsonb, '{at}', to_jsonb(clock_timestamp()))";

test.each([
  ["before_jsonb", "jsonb", "BEFORE", `new.body = ${stamped}`],
  ["before_text", "text", "BEFORE", `new.body = ${stamped}`],
  ["after_jsonb", "jsonb", "AFTER", `UPDATE after_jsonb SET body = ${stamped} WHERE id = new.id`],
])("a trigger's stamp is no edit: %s", async (table, type, when, action) => {
  const repo = await opened();
  await server.query(`${fill(table, type)}
      CREATE FUNCTION ${table}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${action}; RETURN new; END $$;
      CREATE TRIGGER stamp ${when} UPDATE ON ${table} FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION ${table}()`);
  await upgradeAll(repo, { source: server.url, table }, write);
  await server.query(`UPDATE ${table} SET body = '${v2(9)}' WHERE id = 2`);
  expect(await undoRun(repo, { source: server.url })).toMatchObject({ restored: 2, failures: [{ key: "2" }] });
  expect(await undoRun(repo, { source: server.url })).toMatchObject({ unchanged: 2, failures: [{ key: "2" }] });
  expect(await numbers(table)).toEqual([1, 9, 1]);
});

test("another database is not taken for the run's own", async () => {
  const repo = await opened();
  await server.query(fill("users"));
  await server.query("CREATE DATABASE staging");
  await upgradeAll(repo, { source: server.url, table: "users" }, write);
  const staging = server.url.replace(/\/\w+$/, "/staging");
  const { Client } = await import("pg");
  const client = new Client(staging);
  await client.connect();
  await client.query(`${fill("users")} UPDATE users SET body = '${v2(2)}'`).finally(() => client.end());
  await expect(undoRun(repo, { source: staging })).rejects.toThrow(/this is .*staging.*Nothing was changed/);
  expect(await undoRun(repo, { source: staging, copy: true })).toMatchObject({ restored: 3 });
  expect(await numbers("users")).toEqual([2, 2, 2]);
  const source = postgresStore({ client: server.pool, table: "users", key: "id", column: "body" });
  expect(await undoRun(repo, { source })).toMatchObject({ restored: 3 });
});

test("a number that jsonb spells in full is no edit", async () => {
  const repo = await openRepository(folder(chain('(doc) => ({ ...doc, n: 2, a: [1e21, 1.5e25, 1e-7, "1e21"] })')));
  await server.query(fill("spelled"));
  await upgradeAll(repo, { source: server.url, table: "spelled" }, write);
  await server.query(`UPDATE spelled SET body = jsonb_set(body, '{a,3}', '1e21') WHERE id = 2`);
  expect(await undoRun(repo, { source: server.url })).toMatchObject({ restored: 2, failures: [{ key: "2" }] });
});

test("keys that the server rounds are refused", async () => {
  const repo = await opened();
  await server.query(
    `CREATE TABLE floats (id float8 PRIMARY KEY, body jsonb); INSERT INTO floats VALUES (1 / 3::float8, '${v1(1)}')`,
  );
  const source = `${server.url}?options=-c%20extra_float_digits%3D0`;
  await expect(upgradeAll(repo, { source, table: "floats" })).rejects.toThrow(/extra_float_digits/);
});

test("on read, a key that several tenants share gives no document and changes none", async () => {
  const repo = await opened();
  await server.query(`CREATE TABLE tenants (tenant int, id int, body jsonb, PRIMARY KEY (tenant, id));
      INSERT INTO tenants VALUES (1, 1, '${v1(1)}'), (2, 1, '${v1(5)}')`);
  const store = postgresStore({ client: server.pool, table: "tenants", key: "id", column: "body" });
  const documents = upgradeOnRead(repo, store, { writeBack: true });
  await expect(documents.get("1")).rejects.toMatchObject({ code: "DUPLICATE_KEY", key: "1" });
  await expect(documents.put("1", JSON.parse(v2(0)))).rejects.toMatchObject({ code: "DUPLICATE_KEY" });
  expect((await numbers("tenants")).sort()).toEqual([1, 5]);
});
