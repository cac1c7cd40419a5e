/* What the storage vocabulary says about a version, as plain data: a bundle carries it in place of the schema. */
import type { Version } from "../chain/lineage.js";
import type { StepModel, Validator, VersionModel } from "../chain/model.js";

/** The version of the model that a bundle carries. A page may load a bundle that is newer than its own code. */
export const BUNDLE_FORMAT = 1;

/** The store in which a database keeps its version. */
export const OWN_STORE = "_schemachain";

export type KeyPath = string | string[];

export interface IndexLayout {
  name: string;
  keyPath: KeyPath;
  unique: boolean;
  multiEntry: boolean;
}

export interface KeyLayout {
  /** Null where keys are kept beside the records. */
  keyPath: KeyPath | null;
  autoIncrement: boolean;
  indexes: IndexLayout[];
}

export interface StoreLayout extends KeyLayout {
  name: string;
  /** The type and version that its records are pinned to. */
  type: string;
  version: string;
  /** Whether each valid record tells its own version. */
  marked: boolean;
  /** A checksum of what the schema says about the key and the indexed fields. */
  indexed: string;
  /** The records that it starts with. */
  seed?: unknown[];
}

export interface DatabaseLayout {
  name: string;
  stores: StoreLayout[];
  /** Whether its dumps have a `schemaType`. */
  typed: boolean;
}

/** What `references` names, and the type whose documents that stands for. */
export interface Reference {
  name: string;
  type: string;
}

/** How a value shows that a branch of a union is the one meant. */
export interface Guard {
  types?: string[];
  required: string[];
  tags: [key: string, values: unknown[]][];
}

/** The marks on one place of a document. Numbers are positions in the list of rules, so that rules can recur. */
export interface FieldRule {
  readOnly?: true;
  validKey?: true;
  references?: Reference;
  /** Rules for the same value: always, or where the guard holds. */
  also?: [rule: number, guard?: Guard][];
  properties?: [key: string, rule: number][];
  patterns?: [pattern: string, rule: number][];
  /** For the properties that no name or pattern covers. */
  others?: [rule: number, names: string[], patterns: string[]];
  /** For the items from `start` up to `end`. */
  items?: [rule: number, start: number, end?: number][];
}

export interface VersionStorage {
  keys?: KeyLayout;
  /** The first rule is the document's. */
  fields?: FieldRule[];
  database?: DatabaseLayout;
  /** Accepts a new document, whose generated fields may be absent. */
  creating?: () => Validator;
  /** That of read-only.ts, where a field is read-only. Reached through the model, it is in no bundle that has none. */
  keepReadOnly?: (
    rules: VersionStorage,
    stored: unknown,
    update: unknown,
    mode: "refuse" | "ignore" | undefined,
  ) => unknown;
}

export interface StoredVersionModel extends VersionModel {
  storage?: () => VersionStorage;
}

export interface StoreOperation {
  op: "move" | "copy" | "remove";
  from: string;
  to?: string;
}

/** A step of a database, as a bundle carries it. */
export interface DatabaseStepModel extends StepModel {
  /** All that a patch does, where it does nothing inside records. */
  operations?: StoreOperation[];
  /** What a module exports under this name: the stores that it reads or writes. */
  stores?: string[];
}

const known = new WeakMap<Version, VersionStorage>();

export function storageOf(version: Version): VersionStorage {
  let storage = known.get(version);
  if (!storage) known.set(version, (storage = (version.model as StoredVersionModel).storage?.() ?? {}));
  return storage;
}
