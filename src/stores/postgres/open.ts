import { codeOf, messageOf } from "../../engine/errors/error.js";
import { firstContact } from "../first-contact.js";
import { optionsOf } from "../sql/table.js";
import type { Store, StoreAddress } from "../store.js";
import { connect, isTransient, sourceOf } from "./client.js";
import { describe } from "./describe.js";
import { endingOf } from "./ending.js";
import { PostgresStore } from "./postgres-store.js";

export async function openPostgres(address: StoreAddress): Promise<Store> {
  const source = sourceOf(address.source);
  const pool = connect(address.source);
  const close = endingOf(pool);
  try {
    const table = await firstContact({ name: source, isTransient, advice }, () => describe(pool, address));
    const names = optionsOf(table.name, table);
    return new PostgresStore(pool, { ...names, source, described: table, close });
  } catch (error) {
    await close();
    throw error;
  }
}

function advice(error: unknown): string {
  return codeOf(error)?.startsWith("28") || /password/i.test(messageOf(error))
    ? "Check the user, and give the password in PGPASSWORD or ~/.pgpass: one in a URL is not kept for later commands."
    : "Check the URL, and that the server is running.";
}
