/*
 * Through `raw()`, stamps are the other way round: a current record shows none, and what is written without one counts
 * as current. A record of old code shows one, which goes along into any copy that the application writes back.
 */
import { OWN_STORE as STAMP } from "../../../engine/constraints/layout.js";
import { member } from "../../../engine/json/value.js";
import type { Records } from "../records/records.js";
import { isPlainObject, withoutStamp } from "../records/stamps.js";

const OLD = "old";

type Method = (...args: unknown[]) => unknown;

/** Gives one object a method of its own, around that of its class. */
function around(object: object, name: string, wrapper: (inner: Method, ...args: unknown[]) => unknown): void {
  const inner = (Reflect.get(Object.getPrototypeOf(object) as object, name) as Method).bind(object);
  Reflect.set(object, name, (...args: unknown[]) => wrapper(inner, ...args));
}

function after<Result>(object: object, name: string, next: (result: Result) => void): void {
  around(object, name, (inner, ...args) => {
    const result = inner(...args);
    next(result as Result);
    return result;
  });
}

/** Sees each result of the method's requests before the application does. */
function onResult<Result>(source: object, name: string, next: (result: Result) => void): void {
  after<IDBRequest<Result>>(source, name, (request) => request.addEventListener("success", () => next(request.result)));
}

export function manageStamps(database: IDBDatabase, stores: readonly Records[]): void {
  after<IDBTransaction>(database, "transaction", (transaction) => {
    for (const records of stores.filter(({ layout }) => transaction.objectStoreNames.contains(layout.name))) {
      const store = transaction.objectStore(records.layout.name);
      manageReads(store, records);
      after<IDBIndex>(store, "index", (index) => manageReads(index, records));
      for (const name of ["add", "put"]) manageWrites(store, name, records);
    }
  });
}

function manageReads(source: IDBObjectStore | IDBIndex, records: Records): void {
  const show = (stored: unknown): void => {
    if (!isPlainObject(stored)) return;
    if (records.isCurrent(stored, false)) Reflect.deleteProperty(stored, STAMP);
    else stored[STAMP] ??= OLD;
  };
  onResult(source, "get", show);
  onResult<unknown[]>(source, "getAll", (all) => all.forEach(show));
  onResult<IDBCursorWithValue | null>(source, "openCursor", (cursor) => {
    if (!cursor) return;
    show(cursor.value);
    manageWrites(cursor, "update", records, member(cursor.value, STAMP));
  });
}

/** @param replaced the stamp that a cursor's record showed, for an application that rebuilds it field by field */
function manageWrites(target: object, name: string, records: Records, replaced?: unknown): void {
  around(target, name, (inner, value, ...rest) => {
    const record: unknown = structuredClone(value);
    const stamp = member(record, STAMP) ?? replaced;
    if (stamp === undefined || !isPlainObject(record)) return inner(records.toStored(record), ...rest);
    return inner(stamp === OLD ? withoutStamp(record) : { ...record, [STAMP]: stamp }, ...rest);
  });
}
