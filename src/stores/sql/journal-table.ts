import { SchemachainError } from "../../engine/errors/error.js";
import type { Store } from "../store.js";

export const JOURNAL_COLUMNS = ["name", "content", "written_at"];

/** Named contents in a table of a database. Until the first write, the table need not exist. */
export interface JournalTable {
  /** As messages give it. */
  readonly title: string;
  readonly isTransient: (error: unknown) => boolean;
  /** Present where the store's writes take along what is put here. */
  readonly staged?: Staged;
  /** The names that start with `folder/`, in order. With `direct`, each up to its next slash, and once. */
  list(folder: string, direct: boolean): Promise<[name: string, size: number][]>;
  read(name: string): Promise<Buffer | undefined>;
  /** Without `replaces`, a name that is taken keeps its content. */
  write(name: string, content: Uint8Array, replaces: boolean): Promise<void>;
  /** In milliseconds, by the database's clock. */
  age(name: string): Promise<number | undefined>;
  /** With all that starts with `name/`. */
  remove(name: string): Promise<void>;
}

/** Contents that wait to be inserted by the transaction that next changes rows of the store. */
export type Staged = Map<string, Uint8Array>;

interface Database extends Store {
  journalTable(name: string): JournalTable;
  /** All that have the columns of one, and may be read. */
  journalTables(): Promise<JournalTable[]>;
}

/** Undefined for a store that is no database. */
export function journalTableOf(store: Store, name: string): JournalTable | undefined {
  return (store as Partial<Database>).journalTable?.(name);
}

export async function journalTablesIn(store: Store): Promise<JournalTable[]> {
  return (await (store as Partial<Database>).journalTables?.()) ?? [];
}

export const isJournalName = (name: string): boolean => /^[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)?$/.test(name);

export function quotedJournalName(name: string): string {
  if (isJournalName(name)) return name.replace(/\w+/g, '"$&"');
  throw new SchemachainError(
    "BAD_OPTION",
    "--journal-table takes a name of letters, digits and _, with or without a schema.",
  );
}

/** Whether the table exists. One that is something else must never be written to. */
export function isJournalTable(title: string, columns: readonly string[]): boolean {
  if (columns.length === 0 || columns.join() === JOURNAL_COLUMNS.join()) return columns.length > 0;
  throw new SchemachainError(
    "BAD_OPTION",
    `${title} exists, and holds no journals. Name another with --journal-table.`,
  );
}

/** The bounds of the names below a folder: `0` is the character after `/`. */
export const below = (folder: string): [string, string] => [`${folder}/`, `${folder}0`];

/** A table on a connection of its own. */
export interface OpenJournalTable {
  table: JournalTable;
  close: () => unknown;
}
