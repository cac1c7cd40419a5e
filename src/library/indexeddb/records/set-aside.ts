/* Bad records are kept in the database's own store, under ["aside", id]. */
import { OWN_STORE } from "../../../engine/constraints/layout.js";
import { SchemachainError } from "../../../engine/errors/error.js";
import type { DatabaseOptions, SetAsideRecord } from "../api.js";
import type { AnyTransaction } from "../transactions.js";
import type { Entry, Records } from "./records.js";
import { withoutStamp } from "./stamps.js";

export type Reject = Omit<SetAsideRecord, "id">;

/** These are faults of the bundle or the browser, whichever record shows them. */
const NOT_THE_RECORDS = ["BAD_REPOSITORY", "NO_PATH", "STORE_FAILED"];

const keyFor = (id: number): IDBValidKey => ["aside", id];
const all = (): IDBKeyRange => IDBKeyRange.bound(keyFor(0), keyFor(Infinity));

/** Asks the application. Gives what to keep of the record, or throws its error. */
export function reject(options: DatabaseOptions, records: Records, entry: Entry, cause: unknown): Reject {
  const error = records.blame(cause, entry.key);
  if (!(error instanceof SchemachainError) || NOT_THE_RECORDS.includes(error.code)) throw error;
  const { name: store, type, version } = records.layout;
  const record = { store, key: entry.key as IDBValidKey | undefined, value: withoutStamp(entry.value) };
  // What the application does to the value must not reach the copy that is kept.
  if (options.onBadRecord?.({ ...structuredClone(record), error }) !== "setAside") throw error;
  return { ...record, type, version, error: error.toJSON() };
}

export async function setAside(transaction: AnyTransaction, rejects: readonly Reject[]): Promise<void> {
  if (rejects.length === 0) return;
  const store = transaction.objectStore(OWN_STORE);
  const last = (await store.openCursor(all(), "prev"))?.value as SetAsideRecord | undefined;
  const kept = rejects.map((it, index) => ({ id: (last?.id ?? 0) + index + 1, ...it }));
  await Promise.all(kept.map((it) => store.add(it, keyFor(it.id))));
}

export async function getSetAside(transaction: AnyTransaction): Promise<SetAsideRecord[]> {
  return (await transaction.objectStore(OWN_STORE).getAll(all())) as SetAsideRecord[];
}

export function deleteSetAside(transaction: AnyTransaction, id: number): Promise<void> {
  return transaction.objectStore(OWN_STORE).delete(keyFor(id));
}
