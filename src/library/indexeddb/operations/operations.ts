import { KEY_KINDS } from "../../../engine/constraints/keys.js";
import { storageOf } from "../../../engine/constraints/layout.js";
import { keepReadOnly } from "../../../engine/constraints/read-only.js";
import { SchemachainError } from "../../../engine/errors/error.js";
import { preview } from "../../../engine/json/value.js";
import type { Transaction } from "../api.js";
import type { Records } from "../records/records.js";
import { withoutStamp } from "../records/stamps.js";
import { storeError, type AnyTransaction } from "../transactions.js";
import type { Reader } from "./reader.js";

type Query = IDBValidKey | IDBKeyRange;

/** The reads and writes of one transaction. */
export class Operations implements Transaction {
  constructor(
    private readonly transaction: AnyTransaction,
    private readonly records: (store: string) => Records,
    private readonly reader: Reader,
  ) {}

  async get(store: string, key: Query): Promise<unknown> {
    return (await this.getAll(store, given(key), 1))[0];
  }

  async getAll(store: string, query?: Query, count?: number): Promise<unknown[]> {
    return this.read(store, undefined, query, count);
  }

  async getAllKeys(store: string, query?: Query, count?: number): Promise<IDBValidKey[]> {
    return this.store(store).getAllKeys(rangeOf(query), count);
  }

  async getFromIndex(store: string, index: string, query: Query): Promise<unknown> {
    return (await this.read(store, index, given(query), 1))[0];
  }

  async getAllFromIndex(store: string, index: string, query?: Query, count?: number): Promise<unknown[]> {
    return this.read(store, index, query, count);
  }

  async count(store: string, query?: Query): Promise<number> {
    return this.store(store).count(rangeOf(query));
  }

  add(store: string, value: unknown, key?: IDBValidKey): Promise<IDBValidKey> {
    return this.write("add", store, value, key);
  }

  put(store: string, value: unknown, key?: IDBValidKey): Promise<IDBValidKey> {
    return this.write("put", store, value, key);
  }

  async update(
    store: string,
    value: unknown,
    options: Parameters<Transaction["update"]>[2] = {},
  ): Promise<IDBValidKey> {
    const records = this.records(store);
    let key: unknown = options.key;
    try {
      const update = records.chain.hold(value).value;
      key ??= records.keyOf(update);
      const stored = key === undefined ? undefined : await this.get(store, key as IDBValidKey);
      const rules = { keys: records.layout, fields: storageOf(records.version).fields };
      const kept = stored === undefined ? update : keepReadOnly(rules, stored, update, options.readOnly);
      return await this.put(store, kept, options.key);
    } catch (error) {
      throw records.blame(error, key);
    }
  }

  async delete(store: string, key: Query): Promise<void> {
    return this.store(store).delete(given(key));
  }

  async clear(store: string): Promise<void> {
    return this.store(store).clear();
  }

  private store(name: string) {
    return this.transaction.objectStore(this.records(name).layout.name);
  }

  private async read(store: string, index: string | undefined, query?: Query, count?: number): Promise<unknown[]> {
    const found = await this.reader.read({ records: this.records(store), index, range: rangeOf(query), count });
    return found.map(({ value }) => value);
  }

  private async write(method: "add" | "put", name: string, value: unknown, key?: IDBValidKey): Promise<IDBValidKey> {
    const records = this.records(name);
    const { chain, layout } = records;
    try {
      const store = this.store(name);
      const held = chain.hold(withoutStamp(value));
      const keyless = layout.autoIncrement && layout.keyPath !== null && records.keyOf(held.value) === undefined;
      if (!keyless) records.assertValid(held);
      const written = await store[method](records.toStored(held.value), key);
      // The schema may require the key, and only a write tells what it is. If this throws, the write is undone.
      if (keyless) records.assertValid(chain.hold(records.withKey(held.value, written)));
      return written;
    } catch (error) {
      throw records.blame(storeError(error, `The write to ${name} failed`), key ?? records.keyOf(value));
    }
  }
}

/** To `getAll`, no key means any key, and an object that is no key is a set of options. */
function rangeOf(query: unknown): IDBKeyRange | undefined {
  if (query === undefined || query === null) return undefined;
  try {
    return query instanceof IDBKeyRange ? query : IDBKeyRange.only(query);
  } catch (cause) {
    const shown = typeof query === "number" ? query : preview(query);
    throw new SchemachainError("BAD_KEY", `The query is ${shown}, which is no key. ${KEY_KINDS}`, { cause });
  }
}

function given(query: unknown): IDBKeyRange {
  const range = rangeOf(query);
  if (range) return range;
  throw new SchemachainError("BAD_KEY", "No key was given. Pass one, or a range.");
}
