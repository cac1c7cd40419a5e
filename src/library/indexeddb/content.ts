import type { Held } from "../../engine/chain/held.js";
import type { MaybePromise } from "../../engine/chain/model.js";
import type { Records } from "./records.js";
import type { Target } from "./target.js";
import { DEFAULT_STEP_TIMEOUT, keepAlive, type UpgradeTransaction } from "./transactions.js";

const DEFAULT_BATCH_SIZE = 1000;

/** An upgrade under way. */
export interface Upgrade extends Target {
  transaction: UpgradeTransaction;
  from: string;
}

export interface Batch {
  /** The keys that the records had where they came from. */
  keys: unknown[];
  values: unknown[];
}

/**
 * What a store is to hold. Steps that only rearrange stores change this description, so that records are read and
 * written once, however many versions were missed.
 */
export interface Content {
  /** The name of a store of the database as it was found, or records in memory. */
  source: string | Batch;
  /** The source's records. */
  origin: Records;
  /** What they have been pinned to since. */
  later: Records[];
  /** Whether some are older than `origin` says. */
  behind: boolean;
  /** The stores whose generated keys must never be handed out again. */
  generators: string[];
}

export const pinOf = ({ origin, later }: Content): Records => later.at(-1) ?? origin;

export function wait<T>({ transaction, options }: Upgrade, work: MaybePromise<T>): Promise<T> {
  return keepAlive(transaction, work, options.stepTimeout ?? DEFAULT_STEP_TIMEOUT);
}

/** The records as they are stored. The next batch is asked for before one is given out, to keep the browser busy. */
export async function* storedBatches(upgrade: Upgrade, { source, origin }: Content): AsyncGenerator<Batch> {
  const size = upgrade.options.batchSize ?? DEFAULT_BATCH_SIZE;
  if (typeof source !== "string") {
    for (let at = 0; at < source.values.length; at += size) {
      const values = source.values.slice(at, at + size);
      yield { values, keys: values.map((value, index) => source.keys[at + index] ?? origin.keyOf(value)) };
      await upgrade.transaction.objectStore(upgrade.transaction.objectStoreNames[0] ?? "").getKey(0);
    }
    return;
  }
  const store = upgrade.transaction.objectStore(source);
  const read = (range?: IDBKeyRange): Promise<Batch> => {
    const reading = Promise.all([store.getAllKeys(range, size), store.getAll(range, size)]);
    const batch = reading.then(([keys, values]) => ({ keys, values }));
    batch.catch(() => undefined);
    return batch;
  };
  for (let next: Promise<Batch> | undefined = read(); next;) {
    const batch: Batch = await next;
    next = batch.keys.length < size ? undefined : read(IDBKeyRange.lowerBound(batch.keys.at(-1), true));
    yield batch;
  }
}

/** The same records at the version that they are pinned to now. */
export async function carried(upgrade: Upgrade, { origin, later }: Content, { keys, values }: Batch): Promise<Batch> {
  let waits = false;
  const results = values.map((value, index): MaybePromise<Held> => {
    const fail = (error: unknown): never => {
      throw origin.blame(error, keys[index]);
    };
    try {
      const result = origin.carry(value, later);
      if (!(result instanceof Promise)) return result;
      waits = true;
      return result.catch(fail);
    } catch (error) {
      // Steps that are under way may fail too, and someone has to be listening.
      return waits ? Promise.resolve(error).then(fail) : fail(error);
    }
  });
  const held = waits ? await wait(upgrade, Promise.all(results.map(async (it) => it))) : (results as Held[]);
  return { keys, values: held.map(({ value }) => value) };
}

/** Carries all records, a batch at a time, and reports the progress. */
export async function* carriedBatches(upgrade: Upgrade, content: Content): AsyncGenerator<Batch> {
  const { source } = content;
  const { from, version, transaction, options } = upgrade;
  const count = () => (typeof source === "string" ? transaction.objectStore(source).count() : source.values.length);
  const total = options.onProgress ? await count() : 0;
  let done = 0;
  for await (const batch of storedBatches(upgrade, content)) {
    if (batch.values.length === 0) continue;
    yield await carried(upgrade, content, batch);
    done += batch.values.length;
    options.onProgress?.({ from, to: version.label, store: pinOf(content).layout.name, done, total });
  }
}

export async function allCarried(upgrade: Upgrade, content: Content): Promise<Batch> {
  const batches: Batch[] = [];
  for await (const batch of carriedBatches(upgrade, content)) batches.push(batch);
  return { keys: batches.flatMap(({ keys }) => keys), values: batches.flatMap(({ values }) => values) };
}
