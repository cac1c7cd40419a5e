import { firstContact } from "../first-contact.js";
import type { OpenJournalTable } from "../sql/journal-table.js";
import { sqliteStore, type SqliteStoreOptions } from "../sqlite.js";
import type { Store, StoreAddress } from "../store.js";
import { Statements, connect, isBusy } from "./driver.js";
import { SqliteJournalTable } from "./journal-table.js";

const fileOf = (source: string): string => source.replace(/^sqlite:(\/\/)?/i, "");

export function openSqlite({
  source,
  table = "",
  key = "",
  column = "",
  where,
  versionColumn,
}: StoreAddress): Promise<Store> {
  const options: SqliteStoreOptions = {
    database: fileOf(source),
    table,
    key,
    column,
    where,
    versionColumn,
  };
  return firstContact({ name: source, isTransient: isBusy, advice }, () => sqliteStore(options));
}

export async function openSqliteJournals(source: string, name: string): Promise<OpenJournalTable> {
  const database = await firstContact({ name: source, isTransient: isBusy, advice }, () => connect(fileOf(source)));
  return { table: new SqliteJournalTable(new Statements(database), source, name), close: () => database.close() };
}

function advice(error: unknown): string {
  return isBusy(error)
    ? "Try again when the program that holds it has finished."
    : "Check that it is an SQLite database that you may read.";
}
