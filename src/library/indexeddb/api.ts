import type { IDBPDatabase } from "idb";
import type { Failure, SchemachainError } from "../../engine/errors/error.js";

/** What a bundle's declarations say of one store. */
interface StoreTypes {
  value: unknown;
  /** As `value`, but a generated key may be absent. */
  input: unknown;
  key: unknown;
  index: string;
}

export type UntypedStores = Record<string, StoreTypes>;

/** A bundle's default export. The property exists in its declarations only. */
export interface Bundle<Databases> {
  readonly "~databases"?: Databases;
  upgrade: unknown;
}

export interface Progress {
  /** The versions between which the database is being upgraded. */
  from: string;
  to: string;
  /** The store whose records are being read or written. */
  store: string;
  done: number;
  total: number;
}

/** A stored record that cannot be brought to its store's version. */
export interface BadRecord {
  /** The store that it is in, by the name that this had then. */
  store: string;
  /** Undefined for a record that a step has made, and that has no key yet. */
  key: IDBValidKey | undefined;
  value: unknown;
  error: SchemachainError;
}

/** A bad record, as the database keeps it. */
export interface SetAsideRecord extends Omit<BadRecord, "error"> {
  /** What `deleteSetAside` takes. */
  id: number;
  /** The type and version that its store held. */
  type: string;
  version: string;
  error: Failure;
}

export interface DatabaseOptions<Type = string, Store = string> {
  /** The database's type. By default the only type of the bundle that is a database. */
  type?: Type;
  /** By default the name in the schema. */
  name?: string;
  /** By default the current version. */
  to?: string;
  /** Stores whose records are upgraded as they are read, where their keys and indexes allow it. */
  lazy?: readonly Store[];
  /** How many records an upgrade holds at a time. The default is 1,000. */
  batchSize?: number;
  /** The milliseconds to wait for another tab to let go, before failing with `BLOCKED`. The default is 5,000. */
  blockedTimeout?: number;
  /** The milliseconds that an upgrade waits for an asynchronous step. The default is 60,000. */
  stepTimeout?: number;
  /** For a database that other code made: the version that describes it at each number given to `indexedDB.open`. */
  nativeVersions?: Readonly<Record<number, string>>;
  /** The same, by the numbers given to Dexie's `version()`. */
  dexieVersions?: Readonly<Record<number, string>>;
  /** Return `"setAside"` to move the record out of its store and go on. Otherwise the upgrade or read fails. */
  onBadRecord?: (record: BadRecord) => "setAside" | "fail" | undefined | void;
  onProgress?: (progress: Progress) => void;
  /** Another connection holds up the upgrade, which now waits for it. */
  onBlocked?: () => void;
  /** This connection has closed, because another one is about to upgrade or delete the database. */
  onVersionChange?: () => void;
}

type Name<Stores> = keyof Stores & string;
type Of<Stores, Store extends keyof Stores, Part extends keyof StoreTypes> = Stores[Store] extends StoreTypes
  ? Stores[Store][Part]
  : never;
type Query<Key = IDBValidKey> = Key | IDBKeyRange;

/** Reads give records of the store's pinned version. Writes are validated against it. */
export interface Transaction<Stores = UntypedStores> {
  get<S extends Name<Stores>>(store: S, key: Query<Of<Stores, S, "key">>): Promise<Of<Stores, S, "value"> | undefined>;

  getAll<S extends Name<Stores>>(
    store: S,
    query?: Query<Of<Stores, S, "key">>,
    count?: number,
  ): Promise<Of<Stores, S, "value">[]>;

  getAllKeys<S extends Name<Stores>>(
    store: S,
    query?: Query<Of<Stores, S, "key">>,
    count?: number,
  ): Promise<Of<Stores, S, "key">[]>;

  getFromIndex<S extends Name<Stores>>(
    store: S,
    index: Of<Stores, S, "index">,
    query: Query,
  ): Promise<Of<Stores, S, "value"> | undefined>;

  getAllFromIndex<S extends Name<Stores>>(
    store: S,
    index: Of<Stores, S, "index">,
    query?: Query,
    count?: number,
  ): Promise<Of<Stores, S, "value">[]>;

  count<S extends Name<Stores>>(store: S, query?: Query<Of<Stores, S, "key">>): Promise<number>;

  /** Stores a new record and gives its key. `key` is for stores without a key path. */
  add<S extends Name<Stores>>(
    store: S,
    value: Of<Stores, S, "input">,
    key?: IDBValidKey,
  ): Promise<Of<Stores, S, "key">>;

  /** As `add`, but it replaces a record that has the same key. */
  put<S extends Name<Stores>>(
    store: S,
    value: Of<Stores, S, "input">,
    key?: IDBValidKey,
  ): Promise<Of<Stores, S, "key">>;

  /** As `put`, but a change to a read-only field of the stored record is refused, or else ignored. */
  update<S extends Name<Stores>>(
    store: S,
    value: Of<Stores, S, "value">,
    options?: { key?: IDBValidKey; readOnly?: "refuse" | "ignore" },
  ): Promise<Of<Stores, S, "key">>;

  delete<S extends Name<Stores>>(store: S, key: Query<Of<Stores, S, "key">>): Promise<void>;

  clear(store: Name<Stores>): Promise<void>;
}

/** An open database. Each call is a transaction of its own. */
export interface Database<Stores = UntypedStores> extends Transaction<Stores> {
  readonly name: string;
  readonly version: string;
  /** The stores that still hold records of earlier versions, which are upgraded as they are read. */
  readonly lazyStores: readonly string[];

  /** All of `work` or none of it: it is undone if it throws, if a write fails, or if it awaits anything but its own calls. */
  transaction<S extends Name<Stores>, Result>(
    stores: readonly S[],
    mode: "readonly" | "readwrite",
    work: (transaction: Transaction<Pick<Stores, S>>) => Promise<Result>,
  ): Promise<Result>;

  /** All stores, as one document of the database's type. Keys that are in no record go under `_schemachain`, unless `omitKeys`. */
  dump(options?: { omitKeys?: boolean }): Promise<{ [S in keyof Stores]: Of<Stores, S, "value">[] }>;

  /** Replaces all records with those of a dump, which may be of an earlier version. */
  restore(dump: unknown): Promise<void>;

  /** The records that `onBadRecord` has set aside. They stay until they are deleted. */
  getSetAside(): Promise<SetAsideRecord[]>;

  deleteSetAside(id: number): Promise<void>;

  /** idb's own connection, for cursors and the like. Nothing is upgraded or validated on this path. */
  raw(): Promise<IDBPDatabase>;

  close(): void;
}
