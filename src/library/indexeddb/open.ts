import { SchemachainError } from "../../engine/errors/error.js";
import { member } from "../../engine/json/value.js";
import { dumpFailures } from "../../engine/constraints/document-facts.js";
import type { Bundle, Database, DatabaseOptions, Transaction, UntypedStores } from "./api.js";
import { connect, type Connection } from "./connect.js";
import { Operations } from "./operations.js";
import { asError } from "./records.js";
import { dumpOf, layoutOf, storeOf, targetOf, type Target } from "./target.js";
import { abort, storeError, type AnyTransaction } from "./transactions.js";

type Mode = "readonly" | "readwrite";
type StoresOf<Databases, Type> = Type extends keyof Databases ? Databases[Type] : UntypedStores;

const MODES: Record<keyof Transaction, Mode> = {
  get: "readonly",
  getAll: "readonly",
  getAllKeys: "readonly",
  getFromIndex: "readonly",
  getAllFromIndex: "readonly",
  count: "readonly",
  add: "readwrite",
  put: "readwrite",
  update: "readwrite",
  delete: "readwrite",
  clear: "readwrite",
};

/**
 * Opens the database that a bundle declares. A new one is created, and an older one is taken through every version that
 * it has missed, all or nothing. Rejects with a `SchemachainError`.
 */
export function openDatabase<
  Databases = Record<string, UntypedStores>,
  Type extends keyof Databases & string = keyof Databases & string,
>(
  bundle: Bundle<Databases>,
  options?: DatabaseOptions<Type, keyof StoresOf<Databases, Type> & string> & { to?: undefined },
): Promise<Database<StoresOf<Databases, Type>>>;
/** Opens the database at another version than the current one, for which there are no types. */
export function openDatabase(bundle: Bundle<unknown>, options: DatabaseOptions & { to: string }): Promise<Database>;
export async function openDatabase(bundle: Bundle<unknown>, options: DatabaseOptions = {}): Promise<unknown> {
  const target = targetOf(bundle, options);
  const database = new OpenDatabase(target, await connect(target));
  const single = Object.entries(MODES).map(([name, mode]) => [
    name,
    (store: string, ...rest: unknown[]) =>
      database.transaction([store], mode, (operations) =>
        (operations[name as "get"] as (...all: unknown[]) => Promise<unknown>).call(operations, store, ...rest),
      ),
  ]);
  return Object.assign(database, Object.fromEntries(single) as object);
}

class OpenDatabase implements Omit<Database, keyof Transaction | "transaction"> {
  readonly name: string;
  readonly version: string;
  private closed = false;
  private reconnecting: Promise<void> | undefined;

  constructor(
    private readonly target: Target,
    private connection: Connection,
  ) {
    this.name = target.name;
    this.version = target.version.label;
    connection.onVersionChange = target.options.onVersionChange;
  }

  get lazyStores(): readonly string[] {
    return this.connection.behind;
  }

  async transaction<T>(stores: readonly string[], mode: Mode, work: (it: Operations) => Promise<T>): Promise<T> {
    const names = stores.map((name) => storeOf(this.target.version, name).name);
    if (this.closed || this.connection.lost) await this.raw();
    let transaction: AnyTransaction | undefined;
    try {
      transaction = this.connection.database.transaction(names, mode) as AnyTransaction;
      transaction.done.catch(() => undefined);
      const result = await work(new Operations(this.target, transaction, this.connection.behind));
      await transaction.done;
      return result;
    } catch (error) {
      if (transaction) abort(transaction);
      throw storeError(error, `The transaction on ${names.join(" and ")} failed`);
    }
  }

  async dump({ omitKeys = false } = {}): Promise<Record<string, unknown[]>> {
    const { stores } = layoutOf(this.target.version);
    const records = new Map<string, unknown[]>();
    await this.overAll("readonly", async (operations) => {
      for (const { name } of stores) records.set(name, await operations.getAll(name));
    });
    const keyless = stores.find(({ name, keyPath }) => keyPath === null && records.get(name)?.length);
    if (keyless && !omitKeys) {
      const advice = 'Give it a "keyPath", or pass omitKeys to do without them.';
      throw new SchemachainError("BAD_KEY", `A dump cannot hold the keys of the store "${keyless.name}". ${advice}`);
    }
    return dumpOf(this.target.version, records) as Record<string, unknown[]>;
  }

  async restore(dump: unknown): Promise<void> {
    const { chain, version } = this.target;
    const layout = layoutOf(version);
    const held = chain.hold(dump);
    const from = chain.identify(held, version.type.name);
    const { value } = await chain.convert(held, from, {
      direction: "upgrade",
      type: from.type.name,
      to: version.label,
    });
    // IndexedDB does not enforce references, so a database's own dump may have broken ones.
    const failure = dumpFailures(value, layout, chain).find(({ code }) => code !== "BROKEN_REFERENCE");
    if (failure) throw asError(failure);
    await this.overAll("readwrite", async (operations) => {
      for (const { name } of layout.stores) {
        await operations.clear(name);
        await Promise.all(((member(value, name) ?? []) as unknown[]).map((record) => operations.add(name, record)));
      }
    });
  }

  /** After another tab's upgrade has failed, the database is still ours to use; after one that worked, this throws. */
  async raw(): Promise<Connection["database"]> {
    if (this.connection.lost === "changing" && !this.closed) {
      await (this.reconnecting ??= connect(this.target)
        .then((connection) => {
          this.connection = Object.assign(connection, { onVersionChange: this.target.options.onVersionChange });
          if (this.closed) connection.database.close();
        })
        .finally(() => (this.reconnecting = undefined)));
    }
    if (!this.closed && this.connection.lost !== "deleted") return this.connection.database;
    const what = this.closed ? "closed" : "deleted, or closed by the browser";
    throw new SchemachainError("STORE_FAILED", `The database "${this.name}" has been ${what}. Open it again.`);
  }

  close(): void {
    this.closed = true;
    this.connection.database.close();
  }

  private async overAll(mode: Mode, work: (operations: Operations) => Promise<void>): Promise<void> {
    const names = layoutOf(this.target.version).stores.map(({ name }) => name);
    if (names.length > 0) await this.transaction(names, mode, work);
  }
}
