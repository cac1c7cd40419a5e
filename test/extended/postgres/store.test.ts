import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { openStore } from "../../../src/stores/open-store.js";
import { postgresStore } from "../../../src/stores/postgres.js";
import type { Store, StoreAddress, Stored } from "../../../src/stores/store.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";

let server: PostgresServer;
const opened: Store[] = [];
beforeAll(async () => void (server = await startPostgres()));
beforeEach(() => server.query("DROP SCHEMA public CASCADE; CREATE SCHEMA public").then(() => undefined));
afterAll(async () => {
  for (const store of opened) await store.close!();
  await server.close();
});

const DOCS = "CREATE TABLE docs (id int PRIMARY KEY, body jsonb, note text)";
const FIVE = `${DOCS}; INSERT INTO docs SELECT generate_series(1, 5), '0'`;

async function open(sql: string, options: Partial<StoreAddress> = {}) {
  await server.query(sql);
  const store = await openStore({ source: server.url, table: "docs", ...options });
  opened.push(store);
  await store.prepare!({ write: true });
  return store;
}

const entries = async (store: Store) => (await store.list({ limit: 100 })).entries as Stored[];
const rewrite = async (store: Store, body: (key: string) => string = () => "1") =>
  store.write((await entries(store)).map((expected) => ({ key: expected.key, body: body(expected.key), expected })));
const bodies = async () => (await server.query("SELECT body::text FROM docs ORDER BY id")).map(({ body }) => body);

test("id and address are complete, and hold no password", async () => {
  const plain = server.url.replace(`:${server.password}`, "");
  const store = await open(DOCS, { source: `${plain}?pass%77ord=${server.password}&sslmode=disable` });
  const address = { source: `${plain}?sslmode=disable`, table: "public.docs", key: "id", column: "body" };
  expect(store.address).toEqual(address);
  const injected = postgresStore({ client: server.pool, table: "docs", key: "id", column: "body" });
  expect(injected.address?.source).toBe(plain);
  expect(store.id + injected.id).not.toContain(server.password);
});

test.each(["hunter2", "hunter2@x", "hunter2/x", "hunter2#x", "hunter2?x", "1/hunter2", "1?hunter2", "hunter2%"])(
  "the wrong password %s stays out of the error",
  async (password) => {
    const source = server.url.replace(server.password, password);
    const error = await openStore({ source, table: "docs" }).catch((it) => it);
    expect(error).toMatchObject({ code: "BAD_SOURCE", message: expect.stringContaining("PGPASSWORD") });
    expect(error.message).not.toContain("hunter2");
  },
);

test.each([
  [DOCS, { table: undefined }, "Name the table with --table. The database has: docs."],
  [DOCS, { table: "dcos" }, 'Did you mean "docs"?'],
  [DOCS, { table: "docs; DROP TABLE docs" }, "has no table"],
  [DOCS, { column: "bdy" }, 'Did you mean "body"?'],
  ["CREATE TABLE docs (id int PRIMARY KEY, n int)", {}, "has the type integer"],
  ["CREATE TABLE docs (a int, b int, body json)", {}, "--key"],
  [DOCS, { where: { id: "seven" } }, "Check --where"],
  [`${FIVE}; UPDATE docs SET note = 'x'`, { key: "note" }, "not unique"],
  [`${FIVE}; CREATE UNIQUE INDEX ON docs (note)`, { key: "note" }, "NULL in some rows"],
  [`${FIVE}; CREATE TABLE child () INHERITS (docs); INSERT INTO child VALUES (1, '0')`, {}, "not unique"],
  ["CREATE VIEW docs AS SELECT 1 AS id, '{}'::json AS body", { key: "id" }, "Cannot update"],
])("%s with %o is refused", async (sql, options, message) => {
  await expect(open(sql, options)).rejects.toThrow(message);
});

test("odd and qualified names stay names", async () => {
  await server.query(`CREATE SCHEMA "My App"; CREATE DOMAIN short AS varchar(3);
    CREATE TABLE "My App"."a.b ""c""" ("key" char(4) PRIMARY KEY, "$1 order" short);
    INSERT INTO "My App"."a.b ""c""" VALUES ('ab', '0'), ('ac', '0')`);
  for (const table of ['"My App"."a.b ""c"""', 'My App.a.b "c"']) {
    const results = await rewrite(await open("", { table }), (key) => (key === "ab" ? "123" : "1234"));
    expect(results).toMatchObject(["written", { message: expect.stringContaining("too long") }]);
  }
});

test.each([
  ["a view", `${FIVE}; CREATE VIEW other AS SELECT * FROM docs`],
  ["a table with no index", `${FIVE}; CREATE TABLE other AS SELECT * FROM docs`],
  [
    "a partitioned table",
    `${FIVE}; CREATE TABLE other (LIKE docs INCLUDING ALL) PARTITION BY RANGE (id);
    CREATE TABLE low PARTITION OF other FOR VALUES FROM (0) TO (3); CREATE TABLE high PARTITION OF other DEFAULT;
    INSERT INTO other SELECT * FROM docs`,
  ],
])("%s can be written", async (_, sql) => {
  const store = await open(sql, { table: "other", key: "id" });
  expect(await rewrite(store, (key) => key)).toEqual(Array(5).fill("written"));
  expect((await entries(store)).map(({ body }) => body)).toEqual(["1", "2", "3", "4", "5"]);
});

test("SQL NULL is no document, JSON null is one, and an impossible key is absent", async () => {
  const store = await open(`${DOCS}; INSERT INTO docs VALUES (1, NULL, 'kept'), (2, 'null', NULL)`);
  expect(await entries(store)).toEqual([{ key: "2", body: "null" }]);
  expect(await store.count!()).toBe(1);
  for (const key of ["1", "abc", "99999999999", "\0"]) expect(await store.read(key)).toBeUndefined();
  expect(await store.write([{ key: "1", body: "{}" }])).toEqual(["written"]);
  expect(await server.query("SELECT note FROM docs WHERE id = 1")).toEqual([{ note: "kept" }]);
});

test("rows that a constraint, a trigger or jsonb refuses fail alone", async () => {
  const store = await open(`${FIVE}; INSERT INTO docs VALUES (6, '0');
    ALTER TABLE docs ADD CONSTRAINT small CHECK (id <> 2 OR body = '0');
    CREATE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      IF new.id = 3 THEN RAISE 'frozen' USING ERRCODE = 'ZZ001'; ELSIF new.id = 4 THEN RETURN NULL; END IF; RETURN new;
    END $$;
    CREATE TRIGGER guard BEFORE UPDATE ON docs FOR EACH ROW EXECUTE FUNCTION guard()`);
  const results = await rewrite(store, (key) => (key === "5" ? '"\\u0000"' : "1"));
  const refused = ["small", "frozen", "skipped", "Unicode"].map((it) => ({ message: expect.stringContaining(it) }));
  expect(results).toMatchObject(["written", ...refused, "written"]);
  expect(await bodies()).toEqual(["1", "0", "0", "0", "0", "1"]);
});

test("a locked row holds up no other, and an application's edit to it survives", async () => {
  const store = await open(FIVE);
  const application = await server.pool.connect();
  await application.query("BEGIN; UPDATE docs SET body = '7' WHERE id = 4; UPDATE docs SET note = 'x' WHERE id = 5");
  const writing = rewrite(store);
  while ((await bodies())[0] !== "1") await sleep(10);
  // With rows 1 to 3 held by a batch that waits for row 4, this would be a deadlock.
  await application.query("UPDATE docs SET note = 'x' WHERE id = 1; COMMIT");
  application.release();
  expect(await writing).toEqual(["written", "written", "written", "conflict", "written"]);
  expect(await bodies()).toEqual(["1", "1", "1", "7", "1"]);
});

test("a row that stays locked fails alone", async () => {
  await server.query(FIVE);
  const store = postgresStore({ client: server.pool, table: "docs", key: "id", column: "body", lockWait: 50 });
  const application = await server.pool.connect();
  await application.query("BEGIN; SELECT 1 FROM docs WHERE id = 1 FOR UPDATE");
  const results = await rewrite(store);
  await application.query("ROLLBACK");
  application.release();
  expect(results).toMatchObject([{ code: "CONFLICT" }, ...Array(4).fill("written")]);
});

test("pages of large documents are short", async () => {
  const store = await open(`CREATE TABLE docs (id int PRIMARY KEY, body text);
    INSERT INTO docs SELECT generate_series(1, 120), repeat('x', 1000000)`);
  const { next } = await store.list({ limit: 2 });
  const page = await store.list({ limit: 1000, after: next });
  expect(page.entries.length).toBeLessThan(20);
  expect(page.next).toBe(page.entries.at(-1)!.key);
});

test("a server that is down is a transient fault, and the store recovers", async () => {
  const store = await open(FIVE);
  await server.stop();
  expect(store.isTransient!(await entries(store).catch((error) => error))).toBe(true);
  await server.start();
  expect(await rewrite(store)).toEqual(Array(5).fill("written"));
});
