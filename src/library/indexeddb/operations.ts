import type { Held } from "../../engine/chain/held.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { isObject, member, setMember, type JsonObject } from "../../engine/json/value.js";
import { keysIn } from "../../engine/constraints/keys.js";
import { storageOf } from "../../engine/constraints/layout.js";
import { keepReadOnly } from "../../engine/constraints/read-only.js";
import type { Transaction } from "./api.js";
import { Records } from "./records.js";
import { storeOf, type Target } from "./target.js";
import { DEFAULT_STEP_TIMEOUT, keepAlive, storeError, type AnyTransaction } from "./transactions.js";

type Query = IDBValidKey | IDBKeyRange;

/** The reads and writes of one transaction. */
export class Operations implements Transaction {
  constructor(
    private readonly target: Target,
    private readonly transaction: AnyTransaction,
    private readonly behind: readonly string[],
  ) {}

  async get(store: string, key: Query): Promise<unknown> {
    return (await this.getAll(store, this.given(key), 1))[0];
  }

  async getAll(store: string, query?: Query, count?: number): Promise<unknown[]> {
    return this.current(store, await this.store(store).getAll(query, count));
  }

  async getAllKeys(store: string, query?: Query, count?: number): Promise<IDBValidKey[]> {
    return this.store(store).getAllKeys(query, count);
  }

  async getFromIndex(store: string, index: string, query: Query): Promise<unknown> {
    return (await this.getAllFromIndex(store, index, this.given(query), 1))[0];
  }

  async getAllFromIndex(store: string, index: string, query?: Query, count?: number): Promise<unknown[]> {
    return this.current(store, await this.store(store).index(index).getAll(query, count));
  }

  async count(store: string, query?: Query): Promise<number> {
    return this.store(store).count(query);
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
    const key = (options.key ?? records.keyOf(value)) as IDBValidKey | undefined;
    const stored = key === undefined ? undefined : await this.get(store, key);
    try {
      const update = this.target.chain.hold(value).value;
      const rules = { keys: records.layout, fields: storageOf(records.version).fields };
      const kept = stored === undefined ? update : keepReadOnly(rules, stored, update, options.readOnly);
      return await this.put(store, kept, options.key);
    } catch (error) {
      throw records.blame(error, key);
    }
  }

  async delete(store: string, key: Query): Promise<void> {
    return this.store(store).delete(key);
  }

  async clear(store: string): Promise<void> {
    return this.store(store).clear();
  }

  private records(store: string): Records {
    return new Records(this.target.chain, storeOf(this.target.version, store));
  }

  private store(name: string) {
    return this.transaction.objectStore(storeOf(this.target.version, name).name);
  }

  /** To `getAll`, no key means any key. */
  private given(key: Query | null | undefined): Query {
    if (key === undefined || key === null)
      throw new SchemachainError("BAD_KEY", "No key was given. Pass one, or a range.");
    return key;
  }

  private async write(method: "add" | "put", name: string, value: unknown, key?: IDBValidKey): Promise<IDBValidKey> {
    const records = this.records(name);
    const store = this.store(name);
    const { keyPath, autoIncrement } = records.layout;
    try {
      const held = this.target.chain.hold(value);
      const keyless = autoIncrement && typeof keyPath === "string" && records.keyOf(held.value) === undefined;
      if (!keyless || !isObject(held.value)) {
        records.assertValid(held);
        return await store[method](held.value, key);
      }
      // The schema may require the key, and only a write tells what it is.
      const generated = await store.add(held.value, key);
      try {
        records.assertValid(withKey(held, keyPath, generated));
      } catch (error) {
        await store.delete(generated);
        throw error;
      }
      return generated;
    } catch (error) {
      throw records.blame(storeError(error, `The write to ${name} failed`), key ?? records.keyOf(value));
    }
  }

  private async current(store: string, values: unknown[]): Promise<unknown[]> {
    if (!this.behind.includes(store)) return values;
    const records = this.records(store);
    const timeout = this.target.options.stepTimeout ?? DEFAULT_STEP_TIMEOUT;
    const results: unknown[] = [];
    for (const stored of values) {
      try {
        const stale = records.versionOf(stored) !== records.version;
        const listing = stale ? records.listing(stored) : undefined;
        const value = stale ? (await keepAlive(this.transaction, records.carry(stored, []), timeout)).value : stored;
        if (stale && records.listing(value) !== listing) {
          const advice = `Open the database without "${store}" in lazy, which upgrades all its records.`;
          throw new SchemachainError("STEP_FAILED", `A step changes this record's key or an indexed value. ${advice}`);
        }
        results.push(value);
      } catch (error) {
        throw records.blame(error, records.keyOf(stored));
      }
    }
    return results;
  }
}

function withKey(held: Held, keyPath: string, key: IDBValidKey): Held {
  const path = keysIn(keyPath);
  const holder = path.slice(0, -1).reduce((outer, name) => {
    if (member(outer, name) === undefined) setMember(outer, name, {});
    return outer[name] as JsonObject;
  }, held.value as JsonObject);
  setMember(holder, path.at(-1) ?? "", key);
  return held;
}
