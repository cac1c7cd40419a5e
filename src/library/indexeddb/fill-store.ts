import { unwrap } from "idb";
import { CrossCheck } from "../../engine/constraints/cross-check.js";
import { keysIn } from "../../engine/constraints/keys.js";
import { storageOf } from "../../engine/constraints/layout.js";
import { carried, carriedBatches, pinOf, storedBatches, type Content, type Upgrade } from "./content.js";
import { asError } from "./records.js";
import type { UpgradeStore } from "./transactions.js";

/** Writes a content into an empty store. Its indexes see final values only, so two records can swap a unique one. */
export async function fillStore(upgrade: Upgrade, content: Content, store: UpgradeStore): Promise<void> {
  if (store.autoIncrement) await skipUsedKeys(upgrade, content.generators, store);
  const pin = pinOf(content);
  const marksKeys = storageOf(pin.version).fields?.some((rule) => rule.validKey);
  // idb would make a promise and two listeners for each record.
  const raw = unwrap(store);
  const beside = raw.keyPath === null;
  let refusal: Error | undefined;
  const onError = (event: Event): void => {
    const { error } = event.target as IDBRequest;
    if (error?.name !== "ConstraintError") return;
    // The transaction has to live on, for the records that clash to be found.
    event.preventDefault();
    event.stopImmediatePropagation();
    refusal ??= error;
  };
  raw.transaction.addEventListener("error", onError, true);
  for await (const { keys, values } of carriedBatches(upgrade, content)) {
    try {
      values.forEach((value, index) => {
        const [failure] = marksKeys ? pin.facts(value).failures : [];
        if (failure) throw asError(failure);
        raw.add(value, beside ? (keys[index] as IDBValidKey) : undefined);
      });
    } catch (error) {
      refusal ??= error as Error;
    }
    if (refusal) break;
  }
  await store.getKey(0);
  raw.transaction.removeEventListener("error", onError, true);
  if (refusal) throw (await findFault(upgrade, content)) ?? refusal;
}

/** IndexedDB does not say which records clash. Going through them again costs nothing where all is well. */
async function findFault(upgrade: Upgrade, content: Content): Promise<Error | undefined> {
  const check = new CrossCheck();
  let count = 0;
  for await (const batch of storedBatches(upgrade, content)) {
    const { keys, values } = await carried(upgrade, content, batch);
    for (const [index, value] of values.entries()) {
      const { origin, source } = content;
      // What a step made has no key yet that would tell two records apart.
      const name = typeof source === "string" ? origin.nameOf(keys[index]) : `/${origin.layout.name}/${count++}`;
      const [failure] = check.add(name, pinOf(content).facts(value));
      if (failure) return asError(failure);
    }
  }
  return undefined;
}

/** A generator cannot be read or set. It shows itself in the next key that it makes, and rises past any that is stored. */
async function skipUsedKeys({ transaction }: Upgrade, earlier: readonly string[], store: UpgradeStore): Promise<void> {
  let last = 0;
  for (const source of earlier.map((name) => transaction.objectStore(name))) {
    if (!source.autoIncrement) continue;
    const next = (await source.add({})) as number;
    await source.delete(next);
    last = Math.max(last, next - 1);
  }
  if (last === 0) return;
  const { keyPath } = store;
  if (typeof keyPath !== "string") await store.add(null, last);
  else await store.add(keysIn(keyPath).reduceRight<unknown>((value, key) => ({ [key]: value }), last));
  await store.delete(last);
}
