import { unwrap, wrap, type IDBPDatabase, type IDBPObjectStore, type IDBPTransaction } from "idb";
import type { MaybePromise } from "../../engine/chain/model.js";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";

export type AnyTransaction = IDBPTransaction<unknown, string[], "readwrite" | "versionchange">;
export type UpgradeTransaction = IDBPTransaction<unknown, string[], "versionchange">;
export type WritableStore = IDBPObjectStore<unknown, string[], string, "readwrite" | "versionchange">;
export type UpgradeStore = IDBPObjectStore<unknown, string[], string, "versionchange">;

const DEFAULT_STEP_TIMEOUT = 60_000;

/** A transaction that sees records as they are stored. The connection's own method may have been changed for `raw()`. */
export function begin(database: IDBPDatabase, stores: string[], mode: IDBTransactionMode): AnyTransaction {
  return wrap(IDBDatabase.prototype.transaction.call(unwrap(database), stores, mode)) as unknown as AnyTransaction;
}

/** A request for nothing. It is answered after all earlier ones, and its caller goes on with the transaction active. */
export async function ping(transaction: AnyTransaction): Promise<void> {
  await transaction.objectStore(transaction.objectStoreNames[0] ?? "").getKey(0);
}

/**
 * Waits for a step inside a transaction. One with no request under way would commit, so requests are made until the
 * step has settled, and the caller goes on while the last of them has the transaction active.
 */
export async function keepAlive<T>(
  transaction: AnyTransaction,
  work: MaybePromise<T>,
  timeout = DEFAULT_STEP_TIMEOUT,
): Promise<T> {
  if (!(work instanceof Promise)) return work;
  let pending = true;
  const settle = (): void => void (pending = false);
  work.then(settle, settle);
  for (const end = Date.now() + timeout; pending; await ping(transaction)) {
    if (Date.now() < end) continue;
    const message = `An asynchronous step has not finished after ${timeout} ms. Mend it, or raise stepTimeout.`;
    throw new SchemachainError("STEP_FAILED", message);
  }
  return work;
}

/** False where it has ended already. */
export function abort(transaction: Pick<IDBTransaction, "abort">): boolean {
  return attempt(() => (transaction.abort(), true)) ?? false;
}

const ADVICE: Record<string, string> = {
  ConstraintError: " Give the record another key or value, or replace the one that is there.",
  DataCloneError: " Store plain data in its place.",
  QuotaExceededError: " Free some space, and try again.",
  TransactionInactiveError: " Await nothing but the transaction's own calls inside it.",
};

/** What the browser reports, as one of our errors. Anything else stays as it is. */
export function storeError(cause: unknown, subject: string): unknown {
  if (!(cause instanceof DOMException)) return cause;
  const code =
    cause.name === "ConstraintError" ? "DUPLICATE_KEY" : cause.name === "DataError" ? "BAD_KEY" : "STORE_FAILED";
  const message = `${subject}: ${messageOf(cause).replace(/\.?$/, ".")}${ADVICE[cause.name] ?? ""}`;
  return new SchemachainError(code, message, { cause });
}
