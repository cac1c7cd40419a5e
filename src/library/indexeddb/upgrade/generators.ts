/* A key generator cannot be read or set. It shows itself in the next key that it makes, and rises past any that is stored. */
import { unwrap } from "idb";
import { keysIn } from "../../../engine/constraints/keys.js";
import type { Records } from "../records/records.js";
import type { WritableStore } from "../transactions.js";
import type { Upgrade } from "./content.js";

const LAST_KEY = 2 ** 53;

/** The highest key that any of these stores has generated or passed. */
export async function lastKey({ transaction, lastKeys }: Upgrade, stores: readonly string[]): Promise<number> {
  for (const name of stores) {
    const store = transaction.objectStore(name);
    if (!lastKeys.has(name)) lastKeys.set(name, store.autoIncrement ? await probe(store) : 0);
  }
  return Math.max(0, ...stores.map((name) => lastKeys.get(name) ?? 0));
}

function probe(store: WritableStore): Promise<number> {
  const raw = unwrap(store);
  const request = raw.add({});
  return new Promise((resolve, reject) => {
    request.onsuccess = () => {
      raw.delete(request.result);
      resolve((request.result as number) - 1);
    };
    request.onerror = (event) => {
      const error = request.error as DOMException;
      if (error.name !== "ConstraintError") return reject(error);
      // It is used up, which harms nothing while each record brings its own key.
      event.preventDefault();
      event.stopPropagation();
      resolve(LAST_KEY);
    };
  });
}

/** Has the generator of an empty store go on after this key. */
export async function skipTo(store: WritableStore, last: number): Promise<void> {
  if (last === 0) return;
  const { keyPath } = store;
  if (typeof keyPath !== "string") await store.add(null, last);
  else await store.add(keysIn(keyPath).reduceRight<unknown>((value, key) => ({ [key]: value }), last));
  await store.delete(last);
}

/**
 * Gives the key that the store would generate to each new record that is not valid without one.
 *
 * @param earlier the store before the step, at whose version a new record may be too
 */
export function withGeneratedKeys(values: unknown[], last: number, store: Records, earlier?: Records): unknown[] {
  if (!store.layout.autoIncrement) return values;
  const numbers = values.map((value) => store.keyOf(value)).filter((key) => typeof key === "number");
  let key = Math.floor(numbers.reduce((a, b) => Math.max(a, b), last));
  return values.map((value) => {
    const keyed = key < LAST_KEY ? store.withKey(value, key + 1) : value;
    if (keyed === value || ![store, earlier].some((it) => it?.fits(keyed) && !it.fits(value))) return value;
    key++;
    return keyed;
  });
}
