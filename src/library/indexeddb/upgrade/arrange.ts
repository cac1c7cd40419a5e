import { OWN_STORE, type IndexLayout, type StoreLayout } from "../../../engine/constraints/layout.js";
import { SchemachainError } from "../../../engine/errors/error.js";
import { equal } from "../../../engine/json/value.js";
import { Records } from "../records/records.js";
import type { Legacy } from "../takeover/legacy.js";
import { structureOf } from "../takeover/structure.js";
import type { UpgradeStore, UpgradeTransaction } from "../transactions.js";
import {
  carried,
  pinOf,
  reportedBatches,
  storedBatches,
  type Content,
  type Contents,
  type Upgrade,
} from "./content.js";
import { fillStore } from "./fill-store.js";
import { lastKey, skipTo } from "./generators.js";

interface Arrangement extends Upgrade {
  transaction: UpgradeTransaction;
  legacy: Legacy | undefined;
  /** Nothing has validated the records so far. */
  isTakeover: boolean;
}

/**
 * Makes the stores hold their contents, and gives the names of those that are left to be upgraded on read.
 *
 * @param old the stores that the contents came from
 */
export async function arrange(upgrade: Arrangement, contents: Contents, old: string[]): Promise<string[]> {
  const { transaction } = upgrade;
  const stores = new Map<StoreLayout, UpgradeStore>();
  const unused = new Set(old);
  const behind: string[] = [];
  const unstamped: [Content, Records, UpgradeStore][] = [];
  const passingName = (index: number): string => `${OWN_STORE} ${index}`;
  for (const [name, content] of contents) {
    if (transaction.objectStoreNames.contains(name) && !old.includes(name)) {
      const advice = `Declare it in version ${upgrade.from}, or give the new store another name.`;
      throw new SchemachainError("STORE_FAILED", `The database has a store "${name}" that no schema knows. ${advice}`);
    }
    const { layout } = pinOf(content);
    const records = new Records(upgrade.chain, layout, upgrade.legacy);
    const { source, origin } = content;
    const existing = typeof source === "string" && unused.has(source) ? transaction.objectStore(source) : undefined;
    if (existing && (await mayStay(upgrade, content, records, existing))) {
      if (changes(content)) behind.push(name);
      if (records.areStamped && !origin.areStamped) unstamped.push([content, records, existing]);
      unused.delete(existing.name);
      stores.set(layout, existing);
      continue;
    }
    const { keyPath, autoIncrement } = layout;
    const fresh = transaction.db.createObjectStore(passingName(stores.size), { keyPath, autoIncrement });
    setIndexes(fresh, layout);
    if (autoIncrement) await skipTo(fresh, await lastKey(upgrade, content.generators));
    await fillStore(upgrade, content, fresh, records);
    stores.set(layout, fresh);
  }
  for (const store of unstamped) await stampAll(upgrade, ...store);
  for (const name of unused) transaction.db.deleteObjectStore(name);
  // Two stores may swap their names. A store that is renamed keeps its key generator.
  [...stores].forEach(([{ name }, store], index) => store.name === name || (store.name = passingName(index)));
  for (const [layout, store] of stores) {
    store.name = layout.name;
    setIndexes(store, layout);
  }
  return behind;
}

function changes({ behind, origin, later }: Content): boolean {
  return behind || later.some(({ version }) => version !== origin.version);
}

/** Whether the store that holds the records now can go on holding them, as they are. */
async function mayStay(upgrade: Arrangement, content: Content, records: Records, store: UpgradeStore) {
  const { origin } = content;
  // What old code has written is known by the name of its store.
  if (!fits(store, records.layout) || (origin.getsOldRecords && store.name !== records.layout.name)) return false;
  if (changes(content) && !(await mayStayBehind(upgrade, content, records, store))) return false;
  if (!upgrade.isTakeover) return true;
  for await (const batch of reportedBatches(upgrade, content))
    if (!batch.every(({ value }) => origin.isCurrent(value, true))) return false;
  return true;
}

function hasIndex(store: UpgradeStore, index: IndexLayout): boolean {
  return structureOf(store).indexes.some((it) => equal(it, index));
}

/** A new unique index needs a new store too: a clash while it is built would not say which records are at fault. */
function fits(store: UpgradeStore, { keyPath, autoIncrement, indexes }: StoreLayout): boolean {
  const sameKeys = equal(store.keyPath, keyPath) && store.autoIncrement === autoIncrement;
  return sameKeys && indexes.every((index) => !index.unique || hasIndex(store, index));
}

function setIndexes(store: UpgradeStore, { indexes }: StoreLayout): void {
  const kept = indexes.filter((index) => hasIndex(store, index));
  for (const name of [...store.indexNames]) if (!kept.some((index) => index.name === name)) store.deleteIndex(name);
  for (const { name, keyPath, unique, multiEntry } of indexes.filter((index) => !kept.includes(index))) {
    store.createIndex(name, keyPath, { unique, multiEntry });
  }
}

/** Whether the indexes of old records will be right for the upgraded ones, by the schemas and by a first batch. */
async function mayStayBehind(upgrade: Upgrade, content: Content, pin: Records, store: UpgradeStore): Promise<boolean> {
  const { name, type, indexed, indexes } = pin.layout;
  const alike = [content.origin, ...content.later].every(
    ({ layout }) => layout.marked && layout.type === type && layout.indexed === indexed,
  );
  const canTell = !pin.areStamped && !(pin.mayLackMarker && content.origin.mayLackMarker);
  if (!upgrade.options.lazy?.includes(name) || !alike || !canTell) return false;
  if (!indexes.every((it) => hasIndex(store, it))) return false;
  for await (const batch of storedBatches(upgrade, content)) {
    const results = await carried(upgrade, content, batch);
    const listedAlike = results.every(({ value, was }) => pin.listing(value) === pin.listing(was.value));
    return results.length === batch.length && listedAlike;
  }
  return false;
}

/** From now on a record without a stamp counts as old code's. One that is not current is left for a read to find. */
async function stampAll(upgrade: Upgrade, content: Content, records: Records, store: UpgradeStore): Promise<void> {
  for await (const batch of storedBatches(upgrade, content)) {
    const current = batch.filter(({ value }) => content.origin.isCurrent(value, true));
    await Promise.all(current.map(({ key, value }) => store.put(records.toStored(value), records.keyBeside(key))));
  }
}
