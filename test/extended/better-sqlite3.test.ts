import { createRequire } from "node:module";
import path from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { testStoreContract } from "../../src/checks/testing/store-contract.js";
import { sqliteStore } from "../../src/stores/sqlite.js";
import { faultTests } from "../stores/faults.js";
import { sqlite } from "../stores/rigs.js";
import { installBetterSqlite } from "../support/better-sqlite3.js";
import { folder } from "../support/folders.js";
import { counter } from "../support/repositories.js";
import { project, v1, v2 } from "../support/runs.js";

let Database: any;
beforeAll(async () => {
  const modules = await installBetterSqlite();
  Database = createRequire(import.meta.url)(path.join(modules, "better-sqlite3"));
  // From here on the command finds it, and prefers it to libsql.
  vi.stubEnv("NODE_PATH", modules);
}, 600_000);
afterAll(() => void vi.unstubAllEnvs());

test("the command upgrades, copies and undoes with it, and never loads libsql", async () => {
  const spy = `process.on("exit", () => console.error(Object.keys(require.cache).filter((it) => it.endsWith(".node"))));`;
  const { root, run } = project({ ...counter(), "spy.cjs": spy });
  const database = new Database(path.join(root, "app.db"));
  database.exec(`CREATE TABLE docs (id INTEGER PRIMARY KEY, body);
    INSERT INTO docs VALUES (9007199254740993, '${v1(0)}'), (1, CAST('${v1(5)}' AS BLOB)), (2, '{')`);
  const bodies = (from = database) => from.prepare("SELECT body FROM docs ORDER BY id").pluck().all();
  const [before, after] = [bodies(), [Buffer.from(v2(6)), "{", v2(1)]];
  await run("upgrade sqlite:app.db --table docs --out copy.db");
  expect(bodies(new Database(path.join(root, "copy.db")))).toEqual(after);
  const env = { NODE_OPTIONS: `-r ${root}/spy.cjs` };
  const { json, stderr } = await run("upgrade sqlite:app.db --table docs --write --json", { env });
  expect(stderr).toContain("better_sqlite3.node");
  expect(stderr).not.toContain("libsql");
  expect([json.upgraded, json.failed, bodies()]).toEqual([2, 1, after]);
  expect([(await run("undo")).status, bodies()]).toEqual([0, before]);
});

describe.each([
  ["id TEXT PRIMARY KEY, body TEXT", "", undefined],
  ["id INTEGER PRIMARY KEY, body BLOB", "PRAGMA journal_mode = WAL", (n: number) => `${9007199254740990n + BigInt(n)}`],
  ["id UNIQUE, body JSON", "PRAGMA encoding = 'UTF-16le'", (n: number) => [`${n}`, `'${n}'`, `x'${10 + n}'`][n % 3]!],
])("a connection of the application (%s)", (columns, setUp, key) => {
  const create = () => {
    const database = new Database(path.join(folder(), "app.db")).exec(`${setUp}; CREATE TABLE docs (${columns})`);
    return sqliteStore({ database, table: "docs", key: "id", column: "body" });
  };
  testStoreContract({ test, key, create });
});

describe("faults", () => faultTests(sqlite));
