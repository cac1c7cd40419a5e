import path from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import Database from "libsql";
import { expect, test } from "vitest";
import { openRepository } from "../../../src/index.js";
import { upgradeOnRead } from "../../../src/library/on-read/upgrade-on-read.js";
import { sqliteStore } from "../../../src/stores/sqlite.js";
import type { Store } from "../../../src/stores/store.js";
import { folder } from "../../support/folders.js";
import { chain, schema } from "../../support/repositories.js";

const repository = await openRepository<object>(
  folder({
    ...chain("async (doc) => ({ ...doc, n: doc.n + 1 })"),
    "schemas/doc/2/schema.json": schema("2", "1", { properties: { n: { type: "integer" } } }),
  }),
);
const OLD = '{\n\t"schemaVersion": "1",\n\t"id": 3791411052119578828,\n\t"price": 7.50,\n\t"n": 0\n}\n';
const NEW = OLD.replace('"1"', '"2"').replace('"n": 0', '"n": 1');

function setUp(body: string | Buffer = OLD) {
  const database = new Database(path.join(folder(), "app.db"));
  database.exec("CREATE TABLE docs (id TEXT PRIMARY KEY, body TEXT)");
  database.prepare("INSERT INTO docs VALUES ('a', ?)").run([body]);
  const store = sqliteStore({ database, table: "docs", key: "id", column: "body" });
  return { database, store, stored: async (key = "a") => (await store.read(key))?.body };
}

const withWrite = (store: Store, write: Store["write"]): Store => ({
  id: store.id,
  list: (options) => store.list(options),
  read: (key) => store.read(key),
  write,
});

test("get gives the current version, and by default writes nothing", async () => {
  const { store, stored } = setUp();
  const docs = upgradeOnRead(repository, store);
  expect(await docs.get("a")).toEqual({ schemaVersion: "2", id: 3791411052119578828n, price: 7.5, n: 1 });
  expect(await docs.get("missing")).toBeUndefined();
  expect(await stored()).toBe(OLD);
});

test.each([
  ["text", (text: string) => text, (body: any) => body],
  [
    "UTF-16",
    (text: string) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (body: any) => body.toString("utf16le").slice(1),
  ],
  ["gzip", (text: string) => gzipSync(text), (body: any) => gunzipSync(body).toString()],
])("write-back of %s changes only what the step changed", async (_, pack, unpack) => {
  const { store, stored } = setUp(pack(OLD));
  const docs = upgradeOnRead(repository, store, { writeBack: true });
  for (let round = 0; round < 2; round++) (await docs.get("a"))!.n = "the caller's own change";
  await docs.settled();
  expect(unpack(await stored())).toBe(NEW);
});

test("write-back leaves a document that was edited meanwhile", async () => {
  const { database, store, stored } = setUp();
  const errors: Error[] = [];
  const racing = withWrite(store, (writes) => (database.exec("UPDATE docs SET body = 'edited'"), store.write(writes)));
  const docs = upgradeOnRead(repository, racing, { writeBack: true, onWriteBackError: (error) => errors.push(error) });
  expect(await docs.get("a")).toMatchObject({ n: 1 });
  await docs.settled();
  expect([await stored(), errors]).toEqual(["edited", []]);
});

test("a write-back that is refused, throws or hangs does not fail the read", async () => {
  const { database, store } = setUp();
  database.exec("CREATE TRIGGER no BEFORE UPDATE ON docs BEGIN SELECT RAISE(ABORT, 'frozen'); END");
  const errors: unknown[] = [];
  const onWriteBackError = async (error: Error) => {
    errors.push(error);
    throw new Error("the handler fails too");
  };
  const throwing = withWrite(store, () => {
    throw new Error("offline");
  });
  for (const each of [store, throwing, withWrite(store, () => new Promise(() => undefined))]) {
    const docs = upgradeOnRead(repository, each, { writeBack: true, onWriteBackError });
    expect(await docs.get("a")).toMatchObject({ n: 1 });
  }
  expect(errors).toMatchObject([
    { code: "STORE_FAILED", key: "a", message: expect.stringContaining("frozen") },
    { code: "STORE_FAILED", key: "a", message: expect.stringContaining("offline") },
  ]);
});

test.each([
  ['{"schemaVersion": "1",', "BAD_JSON"],
  ['{"schemaVersion": "9"}', "UNKNOWN_VERSION"],
  ['{"schemaVersion": "2", "n": "x"}', "INVALID_INPUT"],
])("get of %s fails with its key, and put can replace it", async (body, code) => {
  const docs = upgradeOnRead(repository, setUp(body).store, { writeBack: true });
  await expect(docs.get("a")).rejects.toMatchObject({ code, key: "a" });
  await docs.put("a", { schemaVersion: "2", n: 5 });
  expect(await docs.get("a")).toEqual({ schemaVersion: "2", n: 5 });
});

test("put stores valid documents of the current version only", async () => {
  const { store, stored } = setUp();
  const docs = upgradeOnRead(repository, store);
  await expect(docs.put("b", { schemaVersion: "2", n: "x" })).rejects.toMatchObject({ key: "b", pointer: "/n" });
  await expect(docs.put("b", { schemaVersion: "2", x: NaN })).rejects.toMatchObject({ code: "INVALID_INPUT" });
  await expect(docs.put("b", { schemaVersion: "1", n: 0 })).rejects.toThrow("Upgrade it first");
  expect(await stored("b")).toBeUndefined();
  await docs.put("b", { schemaVersion: "2", id: 2n ** 63n });
  expect(await stored("b")).toBe('{"schemaVersion":"2","id":9223372036854775808}');
  await docs.put("a", (await docs.get("a"))!);
  expect(await stored()).toBe(NEW);
});

test("concurrent updates all take effect, and the step once", async () => {
  const { store, stored } = setUp();
  const docs = upgradeOnRead(repository, store);
  const raise = () => docs.update("a", async (doc) => ({ ...doc, n: (doc.n as number) + 10 }));
  await Promise.all(Array.from({ length: 8 }, raise));
  expect(await stored()).toBe(NEW.replace('"n": 1', '"n": 81'));
  await expect(docs.update("a", (doc) => ({ ...doc, n: "x" }))).rejects.toMatchObject({ code: "INVALID_INPUT" });
  expect(await docs.update("missing", (doc) => doc)).toBeUndefined();
});

test("a wrong type or version is refused at once", () => {
  const { store } = setUp();
  expect(() => upgradeOnRead(repository, store, { type: "dog" })).toThrow('Did you mean "doc"?');
  expect(() => upgradeOnRead(repository, store, { type: "doc", to: "7" })).toThrow('"7"');
});
