import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { openRepository, undoRun, upgradeAll } from "../../../src/index.js";
import { postgresStore } from "../../../src/stores/postgres.js";
import { folder } from "../../support/folders.js";
import { counter } from "../../support/repositories.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";

let server: PostgresServer;
beforeAll(async () => void (server = await startPostgres()));
afterAll(() => server.close());
beforeEach(async () => void (await server.query("DROP SCHEMA public CASCADE; CREATE SCHEMA public")));

const DOCS = `CREATE TABLE docs (id int PRIMARY KEY, body text);
  INSERT INTO docs SELECT i, '{"schemaVersion":"1","n":0}' FROM generate_series(1, 120) i;`;
const pausing = (seconds: string) => `
  CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_sleep(${seconds}); RETURN new; END $$;
  CREATE TRIGGER pause BEFORE UPDATE ON docs FOR EACH ROW EXECUTE FUNCTION pause()`;
const impatient = () => `${server.url}?statement_timeout=400`;
const upgradedRows = async () => (await server.query(`SELECT id FROM docs WHERE body LIKE '%"n":1}'`)).length;

test("a page of large rows after small ones is cut by its bytes, and no row is missed", async () => {
  await server.query(`${DOCS} UPDATE docs SET body = repeat('x', 3000000) WHERE id > 100`);
  const store = postgresStore({ client: server.pool, table: "docs", key: "id", column: "body" });
  const keys: string[] = [];
  let after: string | undefined;
  do {
    const { entries, next } = await store.list({ limit: 1000, after });
    expect(entries.reduce((sum, { body }) => sum + body!.length, 0)).toBeLessThan(8e6);
    keys.push(...entries.map(({ key }) => key));
    after = next;
  } while (after);
  expect(keys).toEqual(Array.from({ length: 120 }, (_, index) => String(index + 1)));
});

test.each([{}, { journalTable: "journals" }])("batches are halved to fit statement_timeout: %o", async (journal) => {
  await server.query(DOCS + pausing("0.01"));
  const [repo, source] = [await openRepository(folder(counter())), impatient()];
  const report = await upgradeAll(repo, { source, table: "docs" }, { write: true, ...journal });
  expect([report.upgraded, report.failed, await upgradedRows()]).toEqual([120, 0, 120]);
  expect(await undoRun(repo, { source, ...journal })).toMatchObject({ restored: 120 });
});

test("a row that is too slow on its own fails alone", async () => {
  await server.query(DOCS + pausing("(new.id = 50)::int"));
  const store = postgresStore({ client: impatient(), table: "docs", key: "id", column: "body", lockWait: 0 });
  const { failures } = await upgradeAll(await openRepository(folder(counter())), store, { write: true });
  await store.close?.();
  expect(failures).toMatchObject([{ key: "50", message: expect.stringContaining("statement_timeout") }]);
  expect(await upgradedRows()).toBe(119);
});

test("rows that a view cannot compute fail alone, and are named", async () => {
  await server.query(`${DOCS} UPDATE docs SET body = '{' WHERE id IN (1, 60, 61, 120);
    CREATE VIEW parsed AS SELECT id, body::jsonb FROM docs`);
  const source = { source: server.url, table: "parsed", key: "id", column: "body" };
  const report = await upgradeAll(await openRepository(folder(counter())), source);
  expect([report.upgraded, report.failures.map(({ key }) => key)]).toEqual([116, ["1", "60", "61", "120"]]);
});

test("a row that is not UTF-8 fails alone", async () => {
  await server.query("CREATE DATABASE old ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0");
  const source = server.url.replace(/postgres$/, "old");
  const client = new (await import("pg")).default.Client(source);
  await client.connect();
  await client.query(`${DOCS} UPDATE docs SET body = chr(233) WHERE id = 70`).finally(() => client.end());
  const report = await upgradeAll(await openRepository(folder(counter())), { source, table: "docs" }, { write: true });
  expect([report.upgraded, report.failures]).toMatchObject([119, [{ key: "70" }]]);
});

test("originals are inserted by the transaction that changes their rows", async () => {
  await server.query(DOCS);
  const options = { write: true, journalTable: "public.journals" };
  await upgradeAll(await openRepository(folder(counter())), { source: server.url, table: "docs" }, options);
  const unmatched = "SELECT id FROM docs WHERE xmin::text NOT IN (SELECT xmin::text FROM journals)";
  expect([await upgradedRows(), await server.query(unmatched)]).toEqual([120, []]);
});

test("the least rights are enough, once the owner has made the journal's table as the error says", async () => {
  await server.query(`${DOCS} ALTER TABLE docs ADD secret text; CREATE USER job PASSWORD 'pw';
    GRANT USAGE ON SCHEMA public TO job; GRANT SELECT (id, body), UPDATE (body) ON docs TO job`);
  const [repo, source] = [await openRepository(folder(counter())), server.url.replace(/\/\/.*@/, "//job:pw@")];
  const address = { source, table: "docs", key: "id", column: "body" };
  const upgrade = () => upgradeAll(repo, address, { write: true, journalTable: "journals" });
  const [creation] = /CREATE TABLE .*NOT NULL\)/.exec(await upgrade().then(String, String))!;
  expect(await upgradedRows()).toBe(0);
  await server.query(`${creation}; GRANT SELECT, INSERT, UPDATE, DELETE ON journals TO job`);
  expect(await upgrade()).toMatchObject({ upgraded: 120 });
  expect(await undoRun(repo, { source, journalTable: "journals" })).toMatchObject({ restored: 120 });
});

test("a journal's table is the same for every user and spelling", async () => {
  await server.query(`${DOCS} CREATE SCHEMA own`);
  const [repo, source] = [await openRepository(folder(counter())), `${server.url}?options=-csearch_path=own,public`];
  await upgradeAll(repo, { source, table: "docs" }, { write: true, journalTable: "Undo_Log" });
  expect(await undoRun(repo, { source: server.url, journalTable: "undo_log" })).toMatchObject({ restored: 120 });
});

test("a run whose originals its home does not show fails, and keeps its journal", async () => {
  await server.query(`${DOCS} CREATE TABLE j (name text COLLATE "C" PRIMARY KEY, content bytea, written_at timestamptz);
    CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
    CREATE TRIGGER lose BEFORE INSERT ON j FOR EACH ROW WHEN (new.name LIKE '%.log/%') EXECUTE FUNCTION lose()`);
  const [repo, source] = [await openRepository(folder(counter())), { source: server.url, table: "docs" }];
  await expect(upgradeAll(repo, source, { write: true, journalTable: "j" })).rejects.toThrow(/does not list/);
  expect(await server.query("SELECT 1 FROM j WHERE name LIKE '%run.json'")).toHaveLength(1);
});
