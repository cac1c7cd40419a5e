import type { MaybePromise } from "../../../engine/chain/model.js";
import type { StoreLayout } from "../../../engine/constraints/layout.js";
import { carry } from "../records/carry.js";
import { Records, type Entry } from "../records/records.js";
import { reject, type Reject } from "../records/set-aside.js";
import type { Target } from "../target.js";
import { keepAlive, ping, type AnyTransaction } from "../transactions.js";

const DEFAULT_BATCH_SIZE = 1000;

/** An upgrade under way, of the database or of a dump that is being restored. */
export interface Upgrade extends Target {
  transaction: AnyTransaction;
  from: string;
  /** The records to be set aside. One may be carried several times, and the application is asked once. */
  rejects: Map<unknown, Reject>;
  /** The last key that each store's generator had made, for those that have been asked. */
  lastKeys: Map<string, number>;
}

export function startUpgrade(target: Target, transaction: AnyTransaction, from: string): Upgrade {
  return { ...target, transaction, from, rejects: new Map(), lastKeys: new Map() };
}

/**
 * What a store is to hold. Steps that only rearrange stores change this description, so that records are read and
 * written once, however many versions were missed.
 */
export interface Content {
  /** The name of a store of the database as it was found, or records in memory. */
  source: string | Entry[];
  /** The source's records. */
  origin: Records;
  /** What they have been pinned to since. */
  later: Records[];
  /** Whether some are older than `origin` says. */
  behind: boolean;
  /** The stores whose generated keys must never be handed out again. */
  generators: string[];
}

export type Contents = ReadonlyMap<string, Content>;

/** A record at the version that it is pinned to now. */
export interface Carried extends Entry {
  was: Entry;
}

export const pinOf = ({ origin, later }: Content): Records => later.at(-1) ?? origin;

/** @param keys those of the first records, where they are not in the records */
export function inMemory(origin: Records, values: unknown[], keys: unknown[] = [], generators: string[] = []): Content {
  const entries = values.map((value, index) => ({ value, key: origin.keyOf(value) ?? keys[index] }));
  // A key that is generated early might be one that a later record has.
  const source = entries.sort((a, b) => Number(a.key === undefined) - Number(b.key === undefined));
  return { source, origin, later: [], behind: false, generators };
}

export function pinned(content: Content, layout: StoreLayout): Content {
  return { ...content, later: [...content.later, new Records(content.origin.chain, layout)] };
}

export function wait<T>({ transaction, options }: Upgrade, work: MaybePromise<T>): Promise<T> {
  return keepAlive(transaction, work, options.stepTimeout);
}

/** The records as they are stored. The next batch is asked for before one is given out, to keep the browser busy. */
export async function* storedBatches(upgrade: Upgrade, { source }: Content): AsyncGenerator<Entry[]> {
  const size = upgrade.options.batchSize ?? DEFAULT_BATCH_SIZE;
  if (typeof source !== "string") {
    for (let at = 0; at < source.length; at += size) {
      yield source.slice(at, at + size);
      await ping(upgrade.transaction);
    }
    return;
  }
  const store = upgrade.transaction.objectStore(source);
  const read = (range?: IDBKeyRange): Promise<Entry[]> => {
    const reading = Promise.all([store.getAllKeys(range, size), store.getAll(range, size)]);
    const batch = reading.then(([keys, values]) => keys.map((key, at) => ({ key, value: values[at] as unknown })));
    batch.catch(() => undefined);
    return batch;
  };
  for (let next: Promise<Entry[]> | undefined = read(); next;) {
    const batch: Entry[] = await next;
    next = batch.length < size ? undefined : read(IDBKeyRange.lowerBound(batch.at(-1)?.key, true));
    if (batch.length > 0) yield batch;
  }
}

/** A stored record is read anew each time, so only its name stays the same. */
export function identityOf({ source, origin }: Content, entry: Entry): unknown {
  return typeof source === "string" ? origin.nameOf(entry.key) : entry;
}

/** Throws the record's error, unless the application sets it aside. */
export function leaveOut({ rejects, options }: Upgrade, content: Content, entry: Entry, error: unknown): void {
  const identity = identityOf(content, entry);
  if (!rejects.has(identity)) rejects.set(identity, reject(options, content.origin, entry, error));
}

/** The same records at the version that they are pinned to now, less those that are set aside. */
export async function carried(upgrade: Upgrade, content: Content, batch: Entry[]): Promise<Carried[]> {
  type Outcome = Carried | { was: Entry; error: unknown };
  const outcomes = batch.map((was): MaybePromise<Outcome> => {
    const [passed, failed] = [({ key, value }: Entry) => ({ key, value, was }), (error: unknown) => ({ was, error })];
    try {
      const result = carry(content.origin, was, content.later);
      return result instanceof Promise ? result.then(passed, failed) : passed(result);
    } catch (error) {
      return failed(error);
    }
  });
  const waits = outcomes.some((it) => it instanceof Promise);
  const settled = waits ? await wait(upgrade, Promise.all(outcomes.map(async (it) => it))) : (outcomes as Outcome[]);
  return settled.filter((it): it is Carried => {
    if ("error" in it) leaveOut(upgrade, content, it.was, it.error);
    return !("error" in it);
  });
}

/** As `storedBatches`, and reports the progress. */
export async function* reportedBatches(upgrade: Upgrade, content: Content): AsyncGenerator<Entry[]> {
  const { source } = content;
  const { from, version, transaction, options } = upgrade;
  const count = () => (typeof source === "string" ? transaction.objectStore(source).count() : source.length);
  const total = options.onProgress ? await count() : 0;
  let done = 0;
  for await (const batch of storedBatches(upgrade, content)) {
    yield batch;
    done += batch.length;
    options.onProgress?.({ from, to: version.label, store: pinOf(content).layout.name, done, total });
  }
}

export async function allCarried(upgrade: Upgrade, content: Content): Promise<Carried[]> {
  const batches: Carried[][] = [];
  for await (const batch of reportedBatches(upgrade, content)) batches.push(await carried(upgrade, content, batch));
  return batches.flat();
}
