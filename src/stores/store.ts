declare global {
  /** So that these declarations also hold in a program that has neither the DOM's types nor Node's. */
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges with the real one
  interface AbortSignal {}
}

/** A stored value: bytes, or the text of a database column. */
export type Body = Uint8Array | string;

/** What a version column holds. */
export type StoredVersion = string | number | null;

/** What a version column can hold. One for `text` may still hold numbers in some rows, as in SQLite. */
export type VersionKind = "text" | "numbers" | "integers";

export interface Stored {
  key: string;
  body: Body;
  /** Given by a store that has a `versionKind`. It is part of the value: a write finds it unchanged too. */
  version?: StoredVersion;
  /** Whatever the store needs to tell, in `write`, whether the value is still this one. Only the store reads it. */
  revision?: unknown;
}

/** A key in a page. Where `body` is left out, the run reads it. */
export interface Listed extends Partial<Stored> {
  key: string;
  /** In bytes. A value past the run's limit is reported and never read. */
  size?: number;
}

/** The keys after `after`, up to and including `until`, in the store's own order. */
export interface KeyRange {
  after?: string;
  until?: string;
}

export interface ListOptions extends KeyRange {
  /** The most entries to return. */
  limit: number;
  /** A body larger than this should be left out, and its `size` given. */
  maxSize?: number;
}

export interface Page {
  entries: Listed[];
  /** The `after` of the next page; absent on the last page. */
  next?: string;
}

export interface Write {
  key: string;
  body: Body;
  /** For a store that has a `versionKind`. Absent means that the version stays. */
  version?: StoredVersion;
  /** What was read. Absent means that the key must not exist yet. */
  expected?: Stored;
}

/** `conflict`: the value is no longer the expected one, and nothing was written. An error concerns that key alone. */
export type WriteResult = "written" | "conflict" | Error;

/** Takes a key that was written, and what the store now holds for it: the `version` only if that is another. */
export type OnAltered = (key: string, kept: Body, version?: StoredVersion) => void;

/** Keys, bytes and conditional writes. A store knows nothing of schemas. */
export interface Store {
  /** Names the store in reports and journals, the same each time. It must hold no password. */
  readonly id: string;

  /** One page of keys, in an order that does not change. */
  list(options: ListOptions): Promise<Page>;

  /** Undefined where there is no such key. */
  read(key: string): Promise<Stored | undefined>;

  /**
   * Writes each value atomically and durably, if it is still as expected, and changes no other. Gives a result for
   * each, in order. A store that keeps something else than it was given, as after a trigger, tells `onAltered`.
   */
  write(writes: readonly Write[], onAltered?: OnAltered): Promise<WriteResult[]>;

  /**
   * Called before the first page of a run. Throws if the store cannot be used, or not written safely. With `byKey`, as
   * in `undo`, nothing will be listed.
   */
  prepare?(intent: { write: boolean; byKey?: boolean; signal?: AbortSignal }): Promise<void>;

  /** Tells this store from another that the same address may lead to one day, so that `undo` cannot mistake them. */
  identity?(): Promise<string | undefined>;
  /** About how many keys there are, for the progress bar. */
  count?(): Promise<number | undefined>;

  /** Cuts the keys into consecutive ranges of about `size`, without reading values. By default `list` is paged. */
  ranges?(size: number, after?: string): AsyncIterable<KeyRange>;

  /** Whether a thrown error is worth trying again: a dropped connection, a 503, a busy database. */
  isTransient?(error: unknown): boolean;

  /** True where the store respells JSON, as `jsonb` does, so that what is read differs from what was written. */
  readonly normalises?: boolean;

  /** Present where the store keeps each document's version beside it, and writes the two in one step. */
  readonly versionKind?: VersionKind;

  /** True where a value may hold many documents, as a file does: an array, lines, or values in a row. */
  readonly holdsFiles?: boolean;

  /** How `undo` and workers open this store again. Built-in stores have it. */
  readonly address?: StoreAddress;

  close?(): Promise<void>;
}

/** A source as the command line names it. In a store's `address`, it holds no password. */
export interface StoreAddress {
  /** A path, a glob, `sqlite:FILE`, `postgres://…` or `s3://bucket/prefix`. */
  source: string;
  table?: string;
  /** One column, or several as `"tenant,id"`. */
  key?: string;
  column?: string;
  /** Only the rows that have these values in these columns. */
  where?: Readonly<Record<string, string | number>>;
  /** The column that holds each document's version. */
  versionColumn?: string;
  /** The URL of an S3-compatible server. */
  endpoint?: string;
  /** Write even though the server does not enforce conditional writes. */
  allowUnconditionalWrites?: boolean;
  /** Rewrite an S3 object whose ACL may not be read. It gets the default ACL, so a public one turns private. */
  allowAclLoss?: boolean;
}
