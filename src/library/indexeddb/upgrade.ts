import type { IDBPDatabase } from "idb";
import type { Version } from "../../engine/chain/lineage.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { equal } from "../../engine/json/value.js";
import { OWN_STORE, type IndexLayout, type StoreLayout } from "../../engine/constraints/layout.js";
import { carried, pinOf, storedBatches, type Content, type Upgrade } from "./content.js";
import { fillStore } from "./fill-store.js";
import { Records } from "./records.js";
import { readState, writeState } from "./state.js";
import { inMemory, takeStep, type Contents } from "./take-step.js";
import { layoutOf, type Target } from "./target.js";
import type { UpgradeStore, UpgradeTransaction } from "./transactions.js";

/** Brings structure and records to the target, inside the one transaction of `upgradeneeded`. */
export async function upgradeDatabase(target: Target, database: IDBPDatabase, transaction: UpgradeTransaction) {
  const state = await readState(target, database, transaction);
  const start = state.version ?? target.version;
  const upgrade: Upgrade = { ...target, transaction, from: start.label };
  if (!database.objectStoreNames.contains(OWN_STORE)) database.createObjectStore(OWN_STORE);
  let contents = found(upgrade, start, state.behind);
  const old = [...contents.values()].flatMap(({ source }) => (typeof source === "string" ? source : []));
  for (const hop of target.chain.route(start, { direction: "upgrade", to: target.version.label })) {
    contents = await takeStep(upgrade, hop, contents);
  }
  await writeState(transaction, target.version, await arrange(upgrade, database, contents, old));
}

function found(upgrade: Upgrade, version: Version, behind: readonly string[]): Contents {
  return new Map(
    layoutOf(version).stores.map((layout): [string, Content] => {
      const { name } = layout;
      if (!upgrade.transaction.objectStoreNames.contains(name)) return [name, inMemory(upgrade, layout)];
      const origin = new Records(upgrade.chain, layout);
      return [name, { source: name, origin, later: [], behind: behind.includes(name), generators: [name] }];
    }),
  );
}

/** Makes the stores hold their contents, and gives the names of those that are left to be upgraded on read. */
async function arrange(upgrade: Upgrade, database: IDBPDatabase, contents: Contents, old: string[]): Promise<string[]> {
  const { transaction } = upgrade;
  const stores = new Map<StoreLayout, UpgradeStore>();
  const unused = new Set(old);
  const behind: string[] = [];
  const passingName = (index: number): string => `${OWN_STORE} ${index}`;
  for (const [name, content] of contents) {
    if (transaction.objectStoreNames.contains(name) && !old.includes(name)) {
      const advice = `Declare it in version ${upgrade.from}, or give the new store another name.`;
      throw new SchemachainError("STORE_FAILED", `The database has a store "${name}" that no schema knows. ${advice}`);
    }
    const { layout } = pinOf(content);
    const { source, origin, later } = content;
    const existing = typeof source === "string" && unused.has(source) ? transaction.objectStore(source) : undefined;
    const changes = content.behind || later.some(({ version }) => version !== origin.version);
    if (existing && fits(existing, layout) && (!changes || (await mayStayBehind(upgrade, content, existing)))) {
      if (changes) behind.push(name);
      unused.delete(existing.name);
      stores.set(layout, existing);
      continue;
    }
    const { keyPath, autoIncrement } = layout;
    const fresh = database.createObjectStore(passingName(stores.size), { keyPath, autoIncrement }) as UpgradeStore;
    setIndexes(fresh, layout);
    await fillStore(upgrade, content, fresh);
    stores.set(layout, fresh);
  }
  for (const name of unused) database.deleteObjectStore(name);
  // Two stores may swap their names. A store that is renamed keeps its key generator.
  [...stores].forEach(([{ name }, store], index) => store.name === name || (store.name = passingName(index)));
  for (const [layout, store] of stores) {
    store.name = layout.name;
    setIndexes(store, layout);
  }
  return behind;
}

function hasIndex(store: UpgradeStore, index: IndexLayout): boolean {
  if (!store.indexNames.contains(index.name)) return false;
  const { name, keyPath, unique, multiEntry } = store.index(index.name);
  return equal({ name, keyPath, unique, multiEntry }, index);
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
async function mayStayBehind(upgrade: Upgrade, content: Content, store: UpgradeStore): Promise<boolean> {
  const pin = pinOf(content);
  const { name, type, indexed, indexes } = pin.layout;
  const alike = [content.origin, ...content.later].every(
    ({ layout }) => layout.marked && layout.type === type && layout.indexed === indexed,
  );
  if (!upgrade.options.lazy?.includes(name) || !alike || !indexes.every((it) => hasIndex(store, it))) return false;
  for await (const batch of storedBatches(upgrade, content)) {
    const listings = batch.values.map((value) => pin.listing(value));
    const { values } = await carried(upgrade, content, batch);
    return values.length > 0 && values.every((value, index) => pin.listing(value) === listings[index]);
  }
  return false;
}
