import path from "node:path";
import Database from "libsql";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { filesStore } from "../../src/stores/files.js";
import { openStore } from "../../src/stores/open-store.js";
import { s3Store } from "../../src/stores/s3.js";
import { sqliteStore } from "../../src/stores/sqlite.js";
import type { Store } from "../../src/stores/store.js";
import { testStoreContract } from "../../src/checks/testing/store-contract.js";
import { PART, inPart, pair } from "./tables.js";
import { folder } from "../support/folders.js";
import { startS3, type S3Server } from "../support/servers-s3.js";

const reopen = (store: Store) => openStore(store.address!);
const hugeInteger = (index: number) => String(9007199254740990n + BigInt(index));
const names = { key: "id", column: "body" };
let made = 0;

function sqlite(columns: string, setUp = "") {
  const database = new Database(path.join(folder(), "app.db"));
  database.exec(`${setUp}; CREATE TABLE docs (${columns})`);
  return sqliteStore({ database, table: "docs", ...names });
}

describe("files", () => {
  testStoreContract({ test, create: () => filesStore(folder()), reopen: (store) => filesStore(store.id) });
});

describe.each([
  ["id TEXT PRIMARY KEY, body TEXT", "", undefined],
  ["id INTEGER PRIMARY KEY, body BLOB", "PRAGMA journal_mode = WAL", hugeInteger],
  ["id UNIQUE, body JSON", "PRAGMA encoding = 'UTF-16le'", (n: number) => [`${n}`, `'${n}'`, `x'${10 + n}'`][n % 3]!],
])("SQLite (%s)", (columns, setUp, key) => {
  testStoreContract({ test, reopen, key, create: () => sqlite(columns, setUp) });
});

describe.each([
  ["a, b, part TEXT, v, body TEXT, PRIMARY KEY (a, b)", "a,b", pair, [1, "2.0.0"]],
  ["a TEXT, b INTEGER, part TEXT, v TEXT, body BLOB, UNIQUE (part, b, a)", "a,b", pair, ["1", "1.10"]],
  ["a, b INTEGER, part TEXT, v REAL, body TEXT, PRIMARY KEY (part, b)", "b", String, [1, 2.5]],
  ["a, b INTEGER, part TEXT, v INTEGER, body TEXT, PRIMARY KEY (part, b)", "part,b", inPart, [1, 2]],
] as const)("a part of an SQLite table (%s) by %s", (columns, keyColumns, key, versions) => {
  let database: Database.Database;
  const others = () => database.prepare("SELECT * FROM docs WHERE part = 'theirs'").raw(true).all([]);
  let before: unknown[];
  afterEach(() => expect(others()).toEqual(before));
  testStoreContract({
    test,
    key,
    versions,
    reopen,
    create() {
      database = new Database(path.join(folder(), "app.db"));
      const b = columns.includes("PRIMARY KEY (a, b)") ? "value + 100" : "value";
      database.exec(`PRAGMA synchronous = OFF; CREATE TABLE docs (${columns});
        INSERT INTO docs (a, b, part, body) SELECT 'x', ${b}, 'theirs', '{"n": 0}' FROM json_each('[0, 1, 2, 3]')`);
      before = others();
      return sqliteStore({
        database,
        table: "docs",
        key: keyColumns,
        column: "body",
        where: { part: PART },
        versionColumn: "v",
      });
    },
    setChosen: (_, __, isChosen) =>
      database.prepare("UPDATE docs SET part = ? WHERE b = 0 AND part <> 'theirs'").run([isChosen ? PART : "away"]),
  });
});

describe("SQLite with no index", () => {
  let database: Database.Database;
  testStoreContract({
    test: (name, run) => name.includes("two values") && test(name, run),
    create() {
      database = new Database(":memory:");
      database.exec("CREATE TABLE docs (id, body)");
      return sqliteStore({ database, table: "docs", ...names });
    },
    addUnderSameKey: (_, key, body) => database.prepare("INSERT INTO docs VALUES (?, ?)").run([key, body]),
  });
});

describe("S3", () => {
  let server: S3Server;
  beforeAll(async () => void (server = await startS3()));
  afterAll(() => server.close());

  testStoreContract({
    test,
    reopen,
    key: (index) => `${["plain", "a b+c&d%20", "é/😀", "\uff5e"][index % 4]}-${index}.json`,
    create: () =>
      s3Store({ client: server.client, bucket: server.bucket, endpoint: server.endpoint, prefix: `docs-${++made}/` }),
  });
});

test("the contract fails a store whose writes are not conditional", async () => {
  const careless = (): Store => {
    const store = sqlite("id TEXT PRIMARY KEY, body TEXT");
    return {
      id: store.id,
      list: (options) => store.list(options),
      read: (key) => store.read(key),
      write: async (writes) =>
        store.write(await Promise.all(writes.map(async (it) => ({ ...it, expected: await store.read(it.key) })))),
    };
  };
  const tests: [string, () => Promise<void>][] = [];
  testStoreContract({ test: (...each) => tests.push(each), create: careless });
  const failed: string[] = [];
  for (const [name, run] of tests) await run().catch(() => failed.push(name));
  expect(failed).toContain("a stale write is a conflict, and the rest of its batch is written");
  expect(failed).not.toContain("what is written is read back exactly");
});
