import type { IDBPDatabase } from "idb";
import { fingerprint } from "../../../engine/constraints/fingerprint.js";
import { OWN_STORE } from "../../../engine/constraints/layout.js";
import type { Entry, Records } from "../records/records.js";
import { setAside, type Reject } from "../records/set-aside.js";
import { withoutStamp } from "../records/stamps.js";
import { begin } from "../transactions.js";

/** A record that a read did not find current. It is replaced by its upgrade, so that indexes list it, or set aside. */
export interface Mend {
  records: Records;
  stored: Entry;
  value?: unknown;
  reject?: Reject;
}

export async function mendAll(database: IDBPDatabase, mends: Iterable<Mend>): Promise<void> {
  // An upgrade that cannot be stored, as on a clash in a unique index, is made again by the next read.
  await Promise.all(
    [...mends].map((it) => (it.reject ? mend(database, it) : mend(database, it).catch(() => undefined))),
  );
}

async function mend(database: IDBPDatabase, { records, stored, value, reject }: Mend): Promise<void> {
  const { name } = records.layout;
  const transaction = begin(database, reject ? [name, OWN_STORE] : [name], "readwrite");
  const write = async (): Promise<void> => {
    const [store, key] = [transaction.objectStore(name), stored.key as IDBValidKey];
    const cursor = await store.openCursor(IDBKeyRange.only(key));
    if (!cursor || fingerprint(cursor.value) !== fingerprint(stored.value)) return;
    if (!reject) return void (await store.put(records.toStored(value), records.keyBeside(key)));
    await setAside(transaction, [{ ...reject, value: withoutStamp(cursor.value) }]);
    await store.delete(key);
  };
  await Promise.all([write(), transaction.done]);
}
