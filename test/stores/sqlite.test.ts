import { existsSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import Database from "libsql";
import { expect, test } from "vitest";
import { openStore } from "../../src/stores/open-store.js";
import { KeySpelling } from "../../src/stores/sqlite/keys.js";
import type { Store, StoreAddress, Stored } from "../../src/stores/store.js";
import { folder } from "../support/folders.js";

const DOCS = "CREATE TABLE docs (id INTEGER PRIMARY KEY, body TEXT)";

function setUp(sql: string) {
  const file = path.join(folder(), "my app #1?.db");
  const database = new Database(file);
  database.exec(sql);
  return {
    file,
    database,
    rows: (query: string) => database.prepare(query).raw(true).all([]).flat(),
    async open(options: Partial<StoreAddress> = {}) {
      const store = await openStore({ source: `sqlite:${path.relative(".", file)}`, table: "docs", ...options });
      await store.prepare!({ write: true });
      return store;
    },
  };
}

const entries = async (store: Store) => (await store.list({ limit: 100 })).entries as Stored[];
const rewrite = async (store: Store, body: string | Uint8Array) =>
  store.write((await entries(store)).map((expected) => ({ key: expected.key, body, expected })));

test("the address is absolute and complete", async () => {
  const { file, open } = setUp(DOCS);
  const store = await open({ table: "DOCS" });
  expect(store.address).toEqual({ source: `sqlite:${file}`, table: "docs", key: "id", column: "body" });
  expect((await openStore(store.address!)).id).toBe(store.id);
});

test("a missing file is not created, and another kind of file is named", async () => {
  const root = folder({ "notes.db": "Not a database, though long enough to have a header. ".repeat(9) });
  await expect(openStore({ source: `sqlite:${root}/none.db`, table: "docs" })).rejects.toThrow("no database file");
  expect(existsSync(`${root}/none.db`)).toBe(false);
  await expect(openStore({ source: `sqlite:${root}/notes.db`, table: "docs" })).rejects.toThrow(/notes.db.*not a data/);
});

test.each([
  [DOCS, { table: undefined }, "Name the table with --table. The database has: docs."],
  [DOCS, { table: "dcos" }, 'Did you mean "docs"?'],
  [DOCS, { table: "docs; DROP TABLE docs" }, "has no table"],
  [DOCS, { column: "bdy" }, 'Did you mean "body"?'],
  [DOCS, { key: "uid" }, 'no column "uid"'],
  [DOCS, { column: "id" }, "both name"],
  [DOCS, { endpoint: "http://127.0.0.1" }, "--endpoint does not apply"],
  ["CREATE TABLE docs (id INTEGER PRIMARY KEY, a, b)", {}, "--column"],
  ["CREATE TABLE docs (a, b, body)", {}, "--key"],
  ["CREATE TABLE docs (id, body); INSERT INTO docs VALUES (1, '{}'), (1, '{}')", { key: "id" }, "not unique"],
  ["CREATE TABLE docs (id TEXT PRIMARY KEY, body); INSERT INTO docs VALUES (NULL, '{}')", {}, "NULL in some rows"],
  ["CREATE VIEW docs AS SELECT 1 AS id, '{}' AS body", { key: "id" }, "is a view"],
])("%s with %o is refused", async (sql, options, message) => {
  await expect(setUp(sql).open(options)).rejects.toThrow(message);
});

test("odd names stay names, and rowid serves a table with no key", async () => {
  const { open, rows } = setUp(`CREATE TABLE "a ""b"".c" ("order?"); INSERT INTO "a ""b"".c" VALUES ('1'), ('1')`);
  expect(await rewrite(await open({ table: 'a "b".c', key: "rowid" }), "2")).toEqual(["written", "written"]);
  expect(rows(`SELECT * FROM "a ""b"".c"`)).toEqual(["2", "2"]);
});

test("values keep their storage class and their bytes, and NULL is no document", async () => {
  const { open, rows } = setUp(`${DOCS}; INSERT INTO docs VALUES
    (1, '{}'), (2, x'7b7d'), (3, CAST(x'7bff7d' AS TEXT)), (4, CAST(x'7b7d0041' AS TEXT)), (5, NULL), (6, '')`);
  const store = await open();
  const bodies = (await entries(store)).map(({ body }) => body);
  expect(bodies).toEqual(["{}", Buffer.from("{}"), Buffer.from([0x7b, 0xff, 0x7d]), "{}\0A", ""]);
  expect(await store.read("5")).toBeUndefined();
  for (const body of ["[1]", Buffer.from("[2]")]) {
    expect(await rewrite(store, body)).toEqual(Array(5).fill("written"));
    expect(rows("SELECT typeof(body) FROM docs")).toEqual(["text", "blob", "text", "text", "null", "text"]);
  }
  expect(await store.write([{ key: "5", body: "{}" }])).toEqual(["written"]);
  const unstorable = [Buffer.from([0xff]), '"\ud800"'].map((body) => ({ key: "9", body }));
  expect(await store.write(unstorable)).toMatchObject([{ code: "BAD_JSON" }, { code: "BAD_JSON" }]);
});

test("keys of every storage class are paged and found", async () => {
  const { open } = setUp(`CREATE TABLE docs (id PRIMARY KEY, body); INSERT INTO docs SELECT column1, '{}' FROM (VALUES
    (-9223372036854775808), (1), (1.5), (9223372036854775807), (''), ('1'), ('a' || char(0) || 'b'), (x'00ff'))`);
  const store = await open();
  const keys: string[] = [];
  for (let page = await store.list({ limit: 1 }); page.next !== undefined;) {
    keys.push((await store.read(page.next))!.key);
    page = await store.list({ limit: 1, after: page.next });
  }
  expect(keys).toEqual(["-9223372036854775808", "1", "1.5", "9223372036854775807", "", "'1'", "a\0b", "x'00ff'"]);
});

test("a page of large rows after small ones is cut by its bytes, and no row is missed", async () => {
  const { open } = setUp(`${DOCS}; WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 106)
    INSERT INTO docs SELECT i, printf('%.*c', iif(i > 100, 3000000, 1), 'x') FROM n`);
  const store = await open();
  const lengths: number[] = [];
  let after: string | undefined;
  do {
    const { entries, next } = await store.list({ limit: 1000, after });
    lengths.push(entries.length);
    after = next;
  } while (after);
  expect(lengths.filter(Boolean)).toEqual([100, 2, 2, 2]);
});

test("a key's spelling leads back to it", () => {
  const text = fc.string({ unit: fc.constantFrom(..."x'01-.e+ ") });
  const blob = fc.uint8Array().map((it) => Buffer.from(it));
  const real = fc.double({ noNaN: true }).filter((it) => !Number.isInteger(it));
  const keys = new KeySpelling("");
  const leadsBack = (key: any) => void expect(keys.parse(keys.spell(key))).toEqual(key);
  const any = fc.oneof(text, blob, real, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n));
  fc.assert(fc.property(any, leadsBack), { seed: 4, numRuns: 3000 });
});

test.each(["ABORT", "FAIL", "ROLLBACK"])("a row that a trigger refuses with %s fails alone", async (how) => {
  const { open, rows } = setUp(`${DOCS}; INSERT INTO docs (body) VALUES ('0'), ('0'), ('0'), ('0'), ('0');
    CREATE TRIGGER no AFTER UPDATE ON docs WHEN new.id = 4 BEGIN SELECT RAISE(${how}, 'frozen'); END`);
  const refused = { code: "STORE_FAILED", message: expect.stringContaining("frozen") };
  expect(await rewrite(await open(), "1")).toMatchObject(["written", "written", "written", refused, "written"]);
  expect(rows("SELECT body FROM docs")).toEqual(["1", "1", "1", "0", "1"]);
});

test("ON CONFLICT REPLACE does not get to delete another row", async () => {
  const { open, rows } = setUp(`CREATE TABLE docs (id INTEGER PRIMARY KEY, body TEXT UNIQUE ON CONFLICT REPLACE);
    INSERT INTO docs (body) VALUES ('1'), ('2')`);
  expect(await rewrite(await open(), "3")).toMatchObject(["written", { code: "STORE_FAILED" }]);
  expect(rows("SELECT body FROM docs ORDER BY id")).toEqual(["3", "2"]);
});

test("a locked database is a transient fault, for reads and for writes", async () => {
  const { open, database } = setUp(`${DOCS}; INSERT INTO docs VALUES (1, '0')`);
  const store = await open();
  const expected = await store.read("1");
  database.exec("BEGIN EXCLUSIVE");
  const write = () => store.write([{ key: "1", body: "1", expected }]);
  for (const call of [() => entries(store), write]) {
    expect(store.isTransient!(await call().catch((error) => error))).toBe(true);
  }
  database.exec("COMMIT");
  expect(await write()).toEqual(["written"]);
  expect(await entries(store)).toMatchObject([{ body: "1" }]);
});
