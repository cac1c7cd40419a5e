import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { testStoreContract } from "../../../src/checks/testing/store-contract.js";
import { openStore } from "../../../src/stores/open-store.js";
import { postgresStore } from "../../../src/stores/postgres.js";
import { PART, inPart, pair } from "../../stores/tables.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";

const hugeInteger = (index: number) => String(9007199254740990n + BigInt(index));
const uuid = (index: number) => `00000000-0000-4000-8000-${index.toString(16).padStart(12, "0")}`;
const names = { key: "id", column: "body" };
let made = 0;

let server: PostgresServer;
beforeAll(async () => void (server = await startPostgres()));
afterAll(() => server.close());

describe("with a key that is only part of the primary key", () => {
  testStoreContract({
    test: (name, run) => name.includes("two values") && test(name, run),
    async create() {
      await server.query("CREATE TABLE tenants (tenant serial, id text, body jsonb, PRIMARY KEY (tenant, id))");
      return postgresStore({ client: server.pool, table: "tenants", ...names });
    },
    addUnderSameKey: (_, key, body) => server.query("INSERT INTO tenants (id, body) VALUES ($1, $2)", [key, body]),
  });
});

describe.each([
  ["id text PRIMARY KEY, body json", undefined],
  ["id bigint PRIMARY KEY, body jsonb", hugeInteger],
  ["id uuid PRIMARY KEY, body text", uuid],
  ["id text PRIMARY KEY, body bytea", undefined],
])("(%s)", (columns, key) => {
  testStoreContract({
    test,
    key,
    reopen: (store) => openStore({ ...store.address, source: server.url }),
    async create() {
      const table = `docs_${++made}`;
      await server.query(`CREATE TABLE ${table} (${columns})`);
      return postgresStore({ client: server.pool, table, ...names });
    },
  });
});

describe.each([
  ["v text, body json, PRIMARY KEY (a, b)", "a,b", pair, ["1", "1.10"]],
  ["v numeric(3, 1), body bytea, UNIQUE (part, b, a)", "a,b", pair, [1, 2.5]],
  ["v smallint, body jsonb, PRIMARY KEY (part, b)", "b", String, [1, 2]],
  ["v char(8), body text, PRIMARY KEY (part, b)", "part,b", inPart, ["1", "2.0.0"]],
] as const)("a part of a table (%s) by %s", (columns, keyColumns, key, versions) => {
  let table: string;
  const others = () => server.query(`SELECT t::text FROM ${table} t WHERE part = 'theirs' ORDER BY b`);
  let before: unknown[];
  afterEach(async () => expect(await others()).toEqual(before));
  testStoreContract({
    test,
    key,
    versions,
    reopen: (store) => openStore({ ...store.address, source: server.url }),
    async create() {
      table = `docs_${++made}`;
      const b = columns.includes("PRIMARY KEY (a, b)") ? "n + 100" : "n";
      await server.query(`CREATE TABLE ${table} (a text, b int, part text, ${columns});
        INSERT INTO ${table} (a, b, part, body) SELECT 'x', ${b}, 'theirs', '{"n": 0}' FROM generate_series(0, 3) n`);
      before = await others();
      return postgresStore({
        client: server.pool,
        table,
        key: keyColumns,
        column: "body",
        where: { part: PART },
        versionColumn: "v",
      });
    },
    setChosen: (_, __, isChosen) =>
      server.query(`UPDATE ${table} SET part = $1 WHERE b = 0 AND part <> 'theirs'`, [isChosen ? PART : "away"]),
  });
});
