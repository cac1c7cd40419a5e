import { firstContact } from "../first-contact.js";
import { sqliteStore, type SqliteStoreOptions } from "../sqlite.js";
import type { Store, StoreAddress } from "../store.js";
import { isBusy } from "./driver.js";

export function openSqlite({
  source,
  table = "",
  key = "",
  column = "",
  where,
  versionColumn,
}: StoreAddress): Promise<Store> {
  const options: SqliteStoreOptions = {
    database: source.replace(/^sqlite:(\/\/)?/i, ""),
    table,
    key,
    column,
    where,
    versionColumn,
  };
  const advice = (error: unknown): string =>
    isBusy(error)
      ? "Try again when the program that holds it has finished."
      : "Check that it is an SQLite database that you may read.";
  return firstContact({ name: source, isTransient: isBusy, advice }, () => sqliteStore(options));
}
