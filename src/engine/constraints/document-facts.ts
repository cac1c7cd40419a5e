import type { Chain } from "../chain/chain.js";
import type { Version } from "../chain/lineage.js";
import type { Failure } from "../errors/error.js";
import { formatPointer } from "../json/pointer.js";
import { member } from "../json/value.js";
import { CrossCheck } from "./cross-check.js";
import { recordFacts, type Facts } from "./facts.js";
import { storageOf, type DatabaseLayout, type Reference, type StoreLayout } from "./layout.js";

/** What a `CrossCheck` needs to know of a valid document; undefined where its schema says nothing about storage. */
export function documentFacts(document: unknown, version: Version, chain: Chain): Facts | undefined {
  const { keys, fields, database } = storageOf(version);
  const space = version.type.name;
  if (database) return { space, claims: [], references: [], failures: dumpFailures(document, database, chain) };
  if (!keys && !fields?.some((rule) => rule.references ?? rule.validKey)) return undefined;
  return recordFacts(document, { space, keys, fields, target: ({ type }) => type });
}

/** A dump holds all its stores, so it is checked on its own. Records are named by their pointers. */
function dumpFailures(dump: unknown, { stores }: DatabaseLayout, chain: Chain): Failure[] {
  const targets = new Map<string, StoreLayout[]>();
  const target = ({ name, type }: Reference): string | undefined => {
    const named = stores.filter((store) => store.name === name);
    const candidates = named.length > 0 ? named : stores.filter((store) => store.type === type);
    // A dump does not show keys that are kept beside the records.
    if (candidates.some((store) => store.keyPath === null)) return undefined;
    const space = candidates.map((store) => store.name).join(" or ") || name;
    targets.set(space, candidates);
    return space;
  };
  const records = stores.flatMap((store) => {
    const { fields } = storageOf(chain.type(store.type).version(store.version));
    return ((member(dump, store.name) ?? []) as unknown[]).map((record, index) => ({
      store,
      pointer: formatPointer([store.name, index]),
      facts: recordFacts(record, { space: store.name, keys: store, fields, target }),
    }));
  });
  const check = new CrossCheck(true);
  const failures = records.flatMap(({ pointer, facts }) => check.add(pointer, facts));
  for (const [space, candidates] of targets) {
    // A type that several stores hold: a key of any of them answers a reference, and may stand in more than one.
    for (const { store, pointer, facts } of candidates.length > 1 ? records : []) {
      if (candidates.includes(store)) check.add(pointer, { ...facts, space, references: [] });
    }
  }
  return [...failures, ...check.finish()].map(({ key = "", pointer = "", ...rest }) => ({
    ...rest,
    pointer: key + pointer,
  }));
}
