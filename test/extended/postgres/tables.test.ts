import { afterAll, beforeAll, expect, test } from "vitest";
import { openRepository, undoRun, upgradeAll } from "../../../src/index.js";
import { tableTests } from "../../stores/tables.js";
import { folder } from "../../support/folders.js";
import { RAISE, unmarked } from "../../support/repositories.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";

let server: PostgresServer;
beforeAll(async () => void (server = await startPostgres()));
afterAll(() => server.close());

async function create() {
  await server.query("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
  return {
    source: server.url,
    bytes: "bytea",
    literal: (bytes: Uint8Array) => `'\\x${Buffer.from(bytes).toString("hex")}'`,
    exec: (sql: string) => server.query(sql),
    rows: async (text: string) => (await server.pool.query({ text, rowMode: "array" })).rows,
  };
}

tableTests(create);

const trigger = (when: string, action: string) => `
  CREATE FUNCTION act() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${action}; RETURN new; END $$;
  CREATE TRIGGER act ${when} UPDATE ON docs FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION act()`;

test.each([
  ["an enum", "label", "", undefined],
  ["a type that rounds", "numeric(1, -1)", "", "makes 0 of the version 2"],
  ["a trigger before", "int", trigger("BEFORE", "new.v = old.v"), "makes 1 of the version 2"],
  ["a trigger after", "int", trigger("AFTER", "UPDATE docs SET v = old.v"), "at odds"],
  ["a trigger that keeps the document", "int", trigger("BEFORE", "new.body = old.body"), "at odds"],
])("no row counts as written without its version: %s", async (_, type, more, message) => {
  const { source, exec, rows } = await create();
  await exec(`CREATE TYPE label AS ENUM ('1', '2'); CREATE TABLE docs (id int PRIMARY KEY, v ${type}, body json);
    INSERT INTO docs VALUES (1, ${type.includes("numeric") ? "NULL" : "'1'"}, '{"n":0}'); ${more}`);
  const before = await rows("SELECT t::text FROM docs t");
  const repo = await openRepository(folder(unmarked(RAISE)));
  const report = await upgradeAll(repo, { source, table: "docs", versionColumn: "v" }, { write: true, from: "1" });
  expect(report.failures).toMatchObject(message ? [{ message: expect.stringContaining(message) }] : []);
  await exec("DROP FUNCTION IF EXISTS act CASCADE");
  if (!message?.includes("makes")) expect(await undoRun(repo, { source })).toMatchObject({ restored: 1 });
  expect(await rows("SELECT t::text FROM docs t")).toEqual(before);
});

test("dates and times in a key name the same rows in every session", async () => {
  const { source, exec } = await create();
  await exec(`CREATE TABLE docs (d date, t timestamp, z timestamptz, body text, PRIMARY KEY (d, t, z));
    INSERT INTO docs VALUES ('2020-01-02', '2020-01-02 03:04:05.6', '2020-01-02 03:04:05+01', '{'),
      ('infinity', '-infinity', '0044-03-15 12:00+00 BC', '{')`);
  const odd = `${source}?options=${encodeURIComponent("-c datestyle=SQL,DMY -c timezone=Asia/Tokyo")}`;
  const repo = await openRepository(folder(unmarked(RAISE)));
  for (const url of [source, odd]) {
    const { failures } = await upgradeAll(repo, { source: url, table: "docs" }, { from: "1" });
    expect(failures.map(({ key }) => JSON.parse(key!))).toEqual([
      ["2020-01-02", "2020-01-02 03:04:05.6", "2020-01-02 02:04:05+00"],
      ["infinity", "-infinity", "0044-03-15 12:00:00+00 BC"],
    ]);
  }
});

test("--from refuses the parent and a view of a partition that it has written, and takes its sibling", async () => {
  const { source, exec } = await create();
  await exec(`CREATE TABLE docs (id int PRIMARY KEY, body json) PARTITION BY LIST (id); CREATE VIEW seen AS TABLE docs;
    CREATE TABLE one PARTITION OF docs FOR VALUES IN (1); CREATE TABLE two PARTITION OF docs FOR VALUES IN (2);
    INSERT INTO docs VALUES (1, '{"n":0}'), (2, '{"n":0}')`);
  const repo = await openRepository(folder(unmarked(RAISE)));
  const upgrade = (table: string) => upgradeAll(repo, { source, table, key: "id" }, { write: true, from: "1" });
  await upgrade("one");
  for (const table of ["docs", "seen"]) await expect(upgrade(table)).rejects.toThrow(/another name/);
  expect(await upgrade("two")).toMatchObject({ upgraded: 1 });
});

test("--from finds a journal table that it is not told of, in any schema", async () => {
  const { source, exec } = await create();
  await exec(`CREATE TABLE docs (id int PRIMARY KEY, body json); INSERT INTO docs VALUES (1, '{"n":0}')`);
  const repo = await openRepository(folder(unmarked(RAISE)));
  const upgrade = (journalTable?: string) =>
    upgradeAll(repo, { source, table: "docs" }, { write: true, from: "1", journalTable });
  await exec("CREATE SCHEMA migrations");
  await upgrade("migrations.kept");
  await expect(upgrade()).rejects.toThrow("journal is in the table migrations.kept");
  expect(await upgrade("kept")).toMatchObject({ upgraded: 0, alreadyWritten: 1 });
});
