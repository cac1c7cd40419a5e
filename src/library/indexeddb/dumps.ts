/* All stores as one document of the database's type, and back. */
import type { Version } from "../../engine/chain/lineage.js";
import { hasMarker } from "../../engine/chain/marker.js";
import { OWN_STORE, storageOf } from "../../engine/constraints/layout.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { member, type JsonObject } from "../../engine/json/value.js";
import { Records, type Entry } from "./records/records.js";
import { isPlainObject } from "./records/stamps.js";
import type { Legacy } from "./takeover/legacy.js";
import { dumpOf, filledStores, layoutOf, strayStore, type Target } from "./target.js";
import type { AnyTransaction } from "./transactions.js";
import { inMemory, pinOf, startUpgrade } from "./upgrade/content.js";
import { fillStore } from "./upgrade/fill-store.js";
import { takeSteps } from "./upgrade/take-step.js";

const FORMAT = 1;

/** The keys that are in no record, each in the position of its record. */
interface DumpedKeys {
  format: number;
  /** The dump's. A step that ran elsewhere may have moved the records, and would not have moved these. */
  version: string;
  keys: Record<string, unknown[]>;
}

export function dumpWith(version: Version, stores: ReadonlyMap<string, Entry[]>, omitKeys: boolean): JsonObject {
  const dump = dumpOf(version, new Map([...stores].map(([name, all]) => [name, all.map(({ value }) => value)])));
  const keyless = layoutOf(version).stores.filter(({ name, keyPath }) => keyPath === null && stores.get(name)?.length);
  if (omitKeys || keyless.length === 0) return dump;
  const keys = Object.fromEntries(keyless.map(({ name }) => [name, (stores.get(name) ?? []).map(({ key }) => key)]));
  return { ...dump, [OWN_STORE]: { format: FORMAT, version: version.label, keys } satisfies DumpedKeys };
}

/** A dump that is valid for its version. */
interface CheckedDump {
  version: Version;
  stores: Map<string, { values: unknown[]; keys: unknown[] | undefined }>;
}

export async function checkDump({ chain, version: target }: Target, dump: unknown): Promise<CheckedDump> {
  const held = chain.hold(isPlainObject(dump) ? { ...dump, [OWN_STORE]: undefined } : dump);
  const from = chain.identify(held, target.type.name);
  // A type may have become a database only with a later version.
  const way = [from, ...chain.route(from, { direction: "upgrade", to: target.label }).map(({ leg }) => leg.to)];
  const version = way.find((it) => storageOf(it).database) ?? target;
  const { value } = await chain.convert(held, from, { direction: "upgrade", type: from.type.name, to: version.label });
  const names = layoutOf(version).stores.map(({ name }) => name);
  const stray = strayStore(version, filledStores(value as JsonObject));
  if (stray !== undefined)
    throw refusal(`has the store "${stray}", which ${String(version)} lacks. Rename or remove it.`);
  // Where a schema requires nothing, any file that a user picks is valid, and would empty every store.
  const blank = dumpOf(version, new Map());
  const isBlank = hasMarker(held.value, version.type) && Object.keys(value as JsonObject).every((it) => it in blank);
  if (!isBlank && names.every((name) => member(value, name) === undefined))
    throw refusal(`has none of the stores of ${String(version)}. Give one that dump() has made.`);
  const dumped = member(dump, OWN_STORE) as Partial<DumpedKeys> | undefined;
  if (dumped && dumped.format !== FORMAT) throw refusal("was made by a later release of schemachain. Update that.");
  if (dumped && dumped.version !== version.label)
    throw refusal(`has the keys of version ${dumped.version}. Restore it as it was made: that upgrades it too.`);
  const stores: CheckedDump["stores"] = new Map();
  for (const name of names) {
    const values = (member(value, name) ?? []) as unknown[];
    const keys = member(dumped?.keys, name) as unknown[] | undefined;
    if (keys && keys.length !== values.length)
      throw refusal(`has ${keys.length} keys for the ${values.length} records of "${name}". Give each its own.`);
    stores.set(name, { values, keys });
  }
  return { version, stores };
}

function refusal(problem: string): SchemachainError {
  return new SchemachainError("INVALID_INPUT", `The dump ${problem} Nothing was changed.`);
}

/** Replaces all records. The dump goes the way that a database of its version would, and so comes out the same. */
export async function restore(
  target: Target,
  transaction: AnyTransaction,
  legacy: Legacy | undefined,
  dump: CheckedDump,
) {
  const { chain, options } = target;
  const { batchSize, stepTimeout } = options;
  const upgrade = startUpgrade({ ...target, options: { batchSize, stepTimeout } }, transaction, dump.version.label);
  const start = layoutOf(dump.version).stores.map((layout) => {
    const { values = [], keys } = dump.stores.get(layout.name) ?? {};
    const generators = transaction.objectStoreNames.contains(layout.name) ? [layout.name] : [];
    return [layout.name, inMemory(new Records(chain, layout), values, keys, generators)] as const;
  });
  for (const [name, content] of await takeSteps(upgrade, dump.version, new Map(start))) {
    const store = transaction.objectStore(name);
    await store.clear();
    await fillStore(upgrade, content, store, new Records(chain, pinOf(content).layout, legacy));
  }
}
