import { database, stepTo, storeOf } from "../../support/databases.js";
import type { Files } from "../../support/folders.js";

export const GENERATED = { keyPath: "id", autoIncrement: true };

/** A version of `item` as other code would have it: with no marker. */
export const unmarked = (version: number, rules: object): Files => ({
  [`schemas/item/${version}/schema.json`]: { ...(version > 1 && { previousVersion: String(version - 1) }), ...rules },
});

const priced = { type: "object", properties: { id: {}, price: { type: "number" } }, ...GENERATED };

/** Version 1 is what other code made. Version 2 has prices in cents, which nothing in a record shows. */
export const shop = (
  first: object = priced,
  second = first,
  step = "(it) => ({ ...it, price: it.price * 100 })",
  databaseStep: string | object[] = [],
): Files => ({
  current_version: "2",
  "schemas/db/type.json": { unversioned: "1" },
  ...unmarked(1, first),
  ...unmarked(2, second),
  ...stepTo("item", 2, step),
  ...database(1, { items: storeOf("item", 1) }),
  ...database(2, { items: storeOf("item", 2) }),
  ...stepTo("db", 2, databaseStep),
});

/** Runs in the page: Dexie's version 1, with these records. It stays open, as `old`. */
export async function fillDexie([schema, items]: [string, unknown[]]) {
  await ((globalThis as any).old = dexie({ 1: { items: schema } })).items.bulkAdd(items);
  return contents();
}
