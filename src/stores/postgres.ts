import { sourceOf, type PostgresClient } from "./postgres/client.js";
import { Connection } from "./postgres/connection.js";
import { PostgresStore } from "./postgres/postgres-store.js";
import type { TableOptions } from "./sql/table.js";
import type { Store } from "./store.js";

export type { PostgresClient };

export interface PostgresStoreOptions extends TableOptions {
  /** A `Pool` from pg, which stays yours to end, or a `postgres://` URL. A lone `Client` works, but cannot reconnect. */
  client: PostgresClient | string;
  /** How many milliseconds a write waits for a row that another transaction has locked. The default is 10,000. */
  lockWait?: number;
}

/** The documents in one `json`, `jsonb`, `text` or `bytea` column of a PostgreSQL table. */
export function postgresStore({ client, ...options }: PostgresStoreOptions): Store {
  const source = sourceOf(client);
  if (typeof client !== "string") return new PostgresStore(client, { ...options, source });
  const pool = new Connection(client);
  return new PostgresStore(pool, { ...options, source, close: () => pool.end() });
}
