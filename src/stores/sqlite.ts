import type { TableOptions } from "./sql/table.js";
import { connect, type SqliteDatabase } from "./sqlite/driver.js";
import { SqliteStore } from "./sqlite/sqlite-store.js";
import type { Store } from "./store.js";

export type { SqliteDatabase };

export interface SqliteStoreOptions extends TableOptions {
  /** A connection from libsql or better-sqlite3, which stays yours to close, or the path of an existing file. */
  database: SqliteDatabase | string;
}

/** The documents in one column of an SQLite table. */
export function sqliteStore({ database, ...table }: SqliteStoreOptions): Store {
  if (typeof database !== "string") return new SqliteStore(database, table, false);
  const connection = connect(database);
  try {
    return new SqliteStore(connection, table, true);
  } catch (error) {
    connection.close();
    throw error;
  }
}
