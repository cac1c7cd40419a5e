import type { Records } from "../records/records.js";
import { withoutStamp } from "../records/stamps.js";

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

/** Stamps what the application writes through `raw()`, which would otherwise count as old code's and be stepped again. */
export function stampWrites(database: IDBDatabase, stores: readonly Records[]): void {
  after<IDBTransaction>(database, "transaction", (transaction) => {
    for (const records of stores.filter(({ layout }) => transaction.objectStoreNames.contains(layout.name))) {
      const stamp = (object: object, name: string): void =>
        around(object, name, (inner, value, ...rest) => {
          // A cursor may come upon a record of old code, and must not pass it off as current by writing it back.
          const isOld = object instanceof IDBCursorWithValue && !records.isCurrent(object.value, false);
          return inner(isOld ? value : records.toStored(withoutStamp(structuredClone(value))), ...rest);
        });
      const stampCursors = (source: object): void =>
        after<IDBRequest<IDBCursor | null>>(source, "openCursor", (request) =>
          request.addEventListener("success", () => request.result && stamp(request.result, "update")),
        );
      const store = transaction.objectStore(records.layout.name);
      stamp(store, "add");
      stamp(store, "put");
      stampCursors(store);
      after(store, "index", stampCursors);
    }
  });
}
