import { unwrap } from "idb";
import { CrossCheck } from "../../../engine/constraints/cross-check.js";
import { storageOf } from "../../../engine/constraints/layout.js";
import { SchemachainError } from "../../../engine/errors/error.js";
import { asError, type Entry, type Records } from "../records/records.js";
import { ping, storeError, type WritableStore } from "../transactions.js";
import { carried, identityOf, leaveOut, reportedBatches, storedBatches } from "./content.js";
import type { Content, Upgrade } from "./content.js";

/** Writes a content into an empty store. Its indexes see final values only, so two records can swap a unique one. */
export async function fillStore(upgrade: Upgrade, content: Content, store: WritableStore, records: Records) {
  const marksKeys = storageOf(records.version).fields?.some((rule) => rule.validKey);
  // idb would make a promise and two listeners for each record.
  const raw = unwrap(store);
  const written = upgrade.options.onBadRecord && new WeakMap<object, Entry>();
  const clashes: { was: Entry | undefined; error: DOMException }[] = [];
  const onError = (event: Event): void => {
    const request = event.target as IDBRequest;
    if (request.error?.name !== "ConstraintError") return;
    // The transaction has to live on, for the records that clash to be found.
    event.preventDefault();
    event.stopImmediatePropagation();
    clashes.push({ was: written?.get(request), error: request.error });
  };
  raw.transaction.addEventListener("error", onError, true);
  for await (const batch of reportedBatches(upgrade, content)) {
    for (const { key, value, was } of await carried(upgrade, content, batch)) {
      try {
        if (marksKeys) records.assertKeys(value);
        const request = add(raw, records, { key, value });
        written?.set(request, was);
      } catch (error) {
        leaveOut(upgrade, content, was, error);
      }
    }
    if (clashes.length > 0 && !written) break;
  }
  await ping(upgrade.transaction);
  raw.transaction.removeEventListener("error", onError, true);
  if (clashes.length === 0) return;
  const named = await nameClashes(upgrade, content, records);
  for (const { was, error } of clashes) {
    const fault = was ? named.get(identityOf(content, was)) : [...named.values()][0];
    const cause = fault ?? storeError(error, `A write to ${records.layout.name} failed`);
    if (!was) throw cause;
    leaveOut(upgrade, content, was, cause);
  }
}

function add(store: IDBObjectStore, records: Records, { key, value }: Entry): IDBRequest {
  const { name, keyPath, autoIncrement } = records.layout;
  if (keyPath === null && key === undefined && !autoIncrement) {
    const advice = 'A record in its "default", or in a dump made with omitKeys, needs a "keyPath" or "autoIncrement".';
    throw new SchemachainError("BAD_KEY", `The record has no key, and the store "${name}" makes none. ${advice}`);
  }
  try {
    return store.add(records.toStored(value), records.keyBeside(key));
  } catch (error) {
    records.assertKeys(value);
    throw storeError(error, `The write to ${name} failed`);
  }
}

/** IndexedDB does not say which records clash. Going through them again costs nothing where all is well. */
async function nameClashes(upgrade: Upgrade, content: Content, records: Records): Promise<Map<unknown, Error>> {
  const { origin, source } = content;
  const [check, named] = [new CrossCheck(), new Map<unknown, Error>()];
  let count = 0;
  for await (const batch of storedBatches(upgrade, content)) {
    for (const { value, was } of await carried(upgrade, content, batch)) {
      // What a step made has no key yet that would tell two records apart.
      const name = typeof source === "string" ? origin.nameOf(was.key) : `/${origin.layout.name}/${count++}`;
      const failure = check.add(name, records.facts(value)).find(({ code }) => code === "DUPLICATE_KEY");
      if (failure) named.set(identityOf(content, was), asError(failure));
    }
    if (named.size > 0 && !upgrade.options.onBadRecord) break;
  }
  return named;
}
