import { afterAll, beforeAll, describe, test } from "vitest";
import { testStoreContract } from "../../../src/checks/testing/store-contract.js";
import { openStore } from "../../../src/stores/open-store.js";
import { postgresStore } from "../../../src/stores/postgres.js";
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
