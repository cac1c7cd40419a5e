import { codeOf, messageOf } from "../../engine/errors/error.js";
import { firstContact } from "../first-contact.js";
import type { OpenJournalTable } from "../sql/journal-table.js";
import { optionsOf } from "../sql/table.js";
import type { Store, StoreAddress } from "../store.js";
import { isTransient, select, sourceOf } from "./client.js";
import { Connection } from "./connection.js";
import { describe } from "./describe.js";
import { PostgresJournalTable } from "./journal-table.js";
import { PostgresStore } from "./postgres-store.js";

export function openPostgres(address: StoreAddress): Promise<Store> {
  return onNewConnection(address.source, async (connection, source) => {
    const table = await describe(connection, address);
    const names = optionsOf(table.name, table);
    return new PostgresStore(connection, { ...names, source, described: table, close: () => connection.end() });
  });
}

export function openPostgresJournals(url: string, name: string): Promise<OpenJournalTable> {
  return onNewConnection(url, async (connection, source) => {
    await select(connection, "SELECT 1");
    return { table: new PostgresJournalTable(connection, source, name), close: () => connection.end() };
  });
}

async function onNewConnection<T>(
  url: string,
  open: (connection: Connection, source: string) => Promise<T>,
): Promise<T> {
  const [source, connection] = [sourceOf(url), new Connection(url)];
  try {
    return await firstContact({ name: source, isTransient, advice }, () => open(connection, source));
  } catch (error) {
    await connection.end();
    throw error;
  }
}

function advice(error: unknown): string {
  return codeOf(error)?.startsWith("28") || /password/i.test(messageOf(error))
    ? "Check the user, and give the password in PGPASSWORD or ~/.pgpass: one in a URL is not kept for later commands."
    : "Check the URL, and that the server is running.";
}
