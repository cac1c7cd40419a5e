import type { SchemachainError } from "../../engine/errors/error.js";
import type { Store } from "../../stores/store.js";

/** A bundle's default export, of any release. The first property exists in its declarations only. */
export interface Bundled<Types> {
  readonly "~types"?: Types;
  upgrade: unknown;
  validate: unknown;
}

/** Nothing is listed on read, so a store needs no more than `id`, `read` and `write`. */
export type KeyedStore = Omit<Store, "list"> & Partial<Store>;

export interface OnReadOptions<Type = string, To = string> {
  /** By default the type is told from each document. */
  type?: Type;
  /** The version that the application works with. By default the current one. */
  to?: To;
  /** Steps get these as `context.settings`. */
  settings?: Readonly<Record<string, string>>;
  /** Store the upgraded document too, unless it has changed meanwhile. No journal keeps the original. */
  writeBack?: boolean;
  /** Told when a write-back fails, which never fails the read. A concurrent change is no failure. */
  onWriteBackError?: (error: SchemachainError) => unknown;
}

/** For a table whose key has several columns, their values in that order. */
export type Key = string | readonly (string | number | bigint)[];

/** A store seen as documents of one version, whatever versions it holds. */
export interface Documents<Document> {
  /** The document, upgraded. Undefined where there is no such key. */
  get(key: Key): Promise<Document | undefined>;

  /** Validates a document, and stores it in place of whatever the key holds. */
  put(key: Key, document: Document): Promise<void>;

  /**
   * Upgrades, changes, validates and stores a document. If someone else writes it meanwhile, `change` is called again
   * with theirs. Gives what was stored, or undefined where there is no such key.
   */
  update(key: Key, change: (document: Document) => Document | Promise<Document>): Promise<Document | undefined>;

  /** Resolves when no write-back is under way. Await it before you close the store. */
  settled(): Promise<void>;
}
