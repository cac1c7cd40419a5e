import { unwrap } from "idb";
import { OWN_STORE } from "../../engine/constraints/layout.js";
import { SchemachainError } from "../../engine/errors/error.js";
import type { Bundle, Database, DatabaseOptions, SetAsideRecord, Transaction, UntypedStores } from "./api.js";
import { connect, type Connection } from "./connect.js";
import { checkDump, dumpWith, restore } from "./dumps.js";
import { AllOrNothing, callsTo, MODES, perform, type Mode } from "./operations/all-or-nothing.js";
import { mendAll } from "./operations/mend.js";
import { Operations } from "./operations/operations.js";
import { Reader } from "./operations/reader.js";
import { manageStamps } from "./operations/raw-stamps.js";
import { Records, type Entry } from "./records/records.js";
import { deleteSetAside, getSetAside } from "./records/set-aside.js";
import { layoutOf, storeOf, targetOf, type Target } from "./target.js";
import { abort, begin, storeError, type AnyTransaction } from "./transactions.js";

type StoresOf<Databases, Type> = Type extends keyof Databases ? Databases[Type] : UntypedStores;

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
  return Object.assign(database, database.singleCalls());
}

interface Underway {
  transaction: AnyTransaction;
  operations: Operations;
  reader: Reader;
}

class OpenDatabase implements Omit<Database, keyof Transaction | "transaction"> {
  readonly name: string;
  readonly version: string;
  private readonly stores = new Map<string, Records>();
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

  /** The methods that are each a transaction of their own. */
  singleCalls(): Transaction {
    return callsTo(async (call, args) =>
      this.within(this.scope([args[0] as string]), MODES[call], ({ operations }) => perform(operations, call, args)),
    );
  }

  async transaction<T>(stores: readonly string[], mode: Mode, work: (it: Transaction) => Promise<T>): Promise<T> {
    return this.within(this.scope(stores), mode, ({ transaction, operations }) =>
      new AllOrNothing(this.target.chain, transaction, operations).run(work),
    );
  }

  async dump({ omitKeys = false } = {}): Promise<Record<string, unknown[]>> {
    const stores = new Map<string, Entry[]>();
    await this.overAll("readonly", async ({ transaction, reader }) => {
      for (const name of transaction.objectStoreNames)
        stores.set(name, await reader.read({ records: this.records(name) }));
    });
    return dumpWith(this.target.version, stores, omitKeys) as Record<string, unknown[]>;
  }

  async restore(dump: unknown): Promise<void> {
    const checked = await checkDump(this.target, dump);
    await this.overAll("readwrite", ({ transaction }) =>
      restore(this.target, transaction, this.connection.legacy, checked),
    );
  }

  getSetAside(): Promise<SetAsideRecord[]> {
    return this.within([OWN_STORE], "readonly", ({ transaction }) => getSetAside(transaction));
  }

  deleteSetAside(id: number): Promise<void> {
    return this.within([OWN_STORE], "readwrite", ({ transaction }) => deleteSetAside(transaction, id));
  }

  async raw(): Promise<Connection["database"]> {
    await this.reconnect();
    const { database } = this.connection;
    const stamped = layoutOf(this.target.version)
      .stores.map(({ name }) => this.records(name))
      .filter((it) => it.areStamped);
    if (stamped.length > 0) manageStamps(unwrap(database), stamped);
    return database;
  }

  close(): void {
    this.closed = true;
    this.connection.database.close();
  }

  /** After another tab's upgrade has failed, the database is still ours to use; after one that worked, this throws. */
  private async reconnect(): Promise<void> {
    if (this.connection.lost === "changing" && !this.closed) {
      await (this.reconnecting ??= connect(this.target)
        .then((connection) => {
          this.connection = Object.assign(connection, { onVersionChange: this.target.options.onVersionChange });
          this.stores.clear();
          if (this.closed) connection.database.close();
        })
        .finally(() => (this.reconnecting = undefined)));
    }
    if (!this.closed && this.connection.lost !== "deleted") return;
    const what = this.closed ? "closed" : "deleted, or closed by the browser";
    throw new SchemachainError("STORE_FAILED", `The database "${this.name}" has been ${what}. Open it again.`);
  }

  private readonly records = (name: string): Records => {
    const { chain, version } = this.target;
    const records = this.stores.get(name) ?? new Records(chain, storeOf(version, name), this.connection.legacy);
    this.stores.set(name, records);
    return records;
  };

  private scope(stores: readonly string[]): string[] {
    return stores.map((name) => storeOf(this.target.version, name).name);
  }

  private async within<T>(names: string[], mode: Mode, work: (underway: Underway) => Promise<T>): Promise<T> {
    if (this.closed || this.connection.lost) await this.reconnect();
    const { database, behind } = this.connection;
    let transaction: AnyTransaction | undefined;
    try {
      transaction = begin(database, names, mode);
      transaction.done.catch(() => undefined);
      const reader = new Reader(this.target, transaction, behind);
      const result = await work({ transaction, reader, operations: new Operations(transaction, this.records, reader) });
      await transaction.done;
      await mendAll(database, reader.mends.values());
      return result;
    } catch (error) {
      if (transaction) abort(transaction);
      throw storeError(error, `The transaction on ${names.join(" and ")} failed`);
    }
  }

  private async overAll(mode: Mode, work: (underway: Underway) => Promise<void>): Promise<void> {
    const names = layoutOf(this.target.version).stores.map(({ name }) => name);
    if (names.length > 0) await this.within(names, mode, work);
  }
}
