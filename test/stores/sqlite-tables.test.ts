import path from "node:path";
import Database from "libsql";
import { expect, test } from "vitest";
import { openRepository, undoRun, upgradeAll, upgradeOnRead } from "../../src/index.js";
import { joinNames, splitNames } from "../../src/stores/sql/names.js";
import { sqliteStore } from "../../src/stores/sqlite.js";
import fc from "fast-check";
import { folder } from "../support/folders.js";
import { RAISE, chain, unmarked } from "../support/repositories.js";
import { project } from "../support/runs.js";
import { tableTests } from "./tables.js";

function create(sql = "") {
  const file = path.join(folder(), "app.db");
  const database = new Database(file);
  database.exec(sql);
  return {
    database,
    source: `sqlite:${file}`,
    bytes: "BLOB",
    literal: (bytes: Uint8Array) => `x'${Buffer.from(bytes).toString("hex")}'`,
    exec: (sql: string) => database.exec(sql),
    rows: async (sql: string) => database.prepare(sql).raw(true).all([]) as any[][],
  };
}

tableTests(async () => create());

const write = { write: true, jobs: 1 };

test.each(["UTF-8", "UTF-16le"])("JSONB stays JSONB, beside text and bytes, in %s", async (encoding) => {
  const old = '{"schemaVersion":"1","id":3791411052119578828,"price":7.50,"name":"é\\u00e9"}';
  const { database, source, rows } = create(`PRAGMA encoding = '${encoding}';
    CREATE TABLE docs (id INTEGER PRIMARY KEY, body BLOB);
    INSERT INTO docs VALUES (1, jsonb('${old}')), (2, '${old}'), (3, x'${Buffer.from(old).toString("hex")}')`);
  const repo = await openRepository<any>(folder(chain("(doc) => ({ ...doc, tags: [{ a: 1 }] })")));
  const before = await rows("SELECT body FROM docs");
  const report = await upgradeAll(repo, { source, table: "docs" }, write);
  expect([report.upgraded, report.notes]).toEqual([3, undefined]);
  const made = old.replace('"1"', '"2"').replace(/}$/, ',"tags":[{"a":1}]}');
  expect(await rows(`SELECT body = jsonb('${made}'), typeof(body) FROM docs`)).toEqual([
    [1, "blob"],
    [0, "text"],
    [0, "blob"],
  ]);
  expect(await undoRun(repo)).toMatchObject({ restored: 3, failed: 0 });
  expect(await rows("SELECT body FROM docs")).toEqual(before);

  const store = sqliteStore({ database, table: "docs", key: "id", column: "body" });
  const expected = await store.read("1");
  await upgradeOnRead<any, any>(repo, store).put("4", { schemaVersion: "2" });
  expect(await rows("SELECT json_valid(body, 8) FROM docs WHERE id = 4")).toEqual([[1]]);
  database.exec("UPDATE docs SET body = jsonb_set(body, '$.price', 8) WHERE id = 1");
  expect(await store.write([{ key: "1", body: "{}", expected }])).toEqual(["conflict"]);
});

test("in a column without a type, each version keeps its class", async () => {
  const { source, rows } = create(`CREATE TABLE docs (id INTEGER PRIMARY KEY, v, body);
    INSERT INTO docs VALUES (1, 1, '{"n":0}'), (2, '1', '{"n":0}')`);
  const repo = await openRepository(folder(unmarked(RAISE)));
  await upgradeAll(repo, { source, table: "docs", versionColumn: "v" }, write);
  expect((await rows("SELECT quote(v) FROM docs")).flat()).toEqual(["2", "'2'"]);
  await undoRun(repo);
  expect((await rows("SELECT quote(v) FROM docs")).flat()).toEqual(["1", "'1'"]);
});

test("a write whose version a trigger takes back is not made", async () => {
  const { source, rows } = create(`CREATE TABLE docs (id INTEGER PRIMARY KEY, v INTEGER, body);
    INSERT INTO docs VALUES (1, 1, '{"n":0}'), (2, 1, '{"n":0}');
    CREATE TRIGGER keep AFTER UPDATE ON docs WHEN new.id = 2 BEGIN UPDATE docs SET v = 1 WHERE id = 2; END`);
  const repo = await openRepository(folder(unmarked(RAISE)));
  const report = await upgradeAll(repo, { source, table: "docs", versionColumn: "v" }, write);
  expect(report.failures).toMatchObject([{ key: "2", message: expect.stringContaining("makes 1 of the version 2") }]);
  expect(await rows("SELECT v, body FROM docs")).toEqual([
    [2, '{"n":1}'],
    [1, '{"n":0}'],
  ]);
});

test("a bundle whose chain cannot be told a version is refused", () => {
  const { database } = create("CREATE TABLE docs (id INTEGER PRIMARY KEY, v, body)");
  const store = sqliteStore({ database, table: "docs", key: "id", column: "body", versionColumn: "v" });
  const bundle: any = { chain: { identify: (document: unknown, type: string) => [document, type] } };
  expect(() => upgradeOnRead(bundle, store)).toThrow("schemachain bundle");
});

test.each([
  ["upgrade d.json --where a=1", "--where is for tables"],
  ["upgrade - --version-column v", "--version-column is for tables"],
  ["upgrade sqlite:DB --table docs --where v=1 --where v=2", "names a column twice"],
  ["upgrade sqlite:DB --table docs --where v", "takes column=value"],
  ["views sqlite:DB --table docs --version-column v", "Leave out --version-column"],
])("%s is refused", async (line, message) => {
  const { source } = create("CREATE TABLE docs (id INTEGER PRIMARY KEY, v, body)");
  const { run } = project({ ...unmarked(RAISE), "d.json": {} });
  expect(await run(line.replace("sqlite:DB", source))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test("the names of a key's columns lead back to them", () => {
  const name = fc.string({ unit: fc.constantFrom(...'ab," '), minLength: 1, maxLength: 3 });
  const leadsBack = (columns: string[], count: number) => {
    const key = columns.slice(0, count);
    expect(splitNames(joinNames(key, columns), columns)).toEqual(key);
  };
  fc.assert(fc.property(fc.uniqueArray(name, { minLength: 1 }), fc.integer({ min: 1, max: 3 }), leadsBack), {
    seed: 1,
    numRuns: 2000,
  });
});
