import path from "node:path";
import type { Store } from "../../../stores/store.js";
import type { Source } from "../../api.js";
import { refuse } from "../../refuse.js";
import { FolderHome } from "./folder-home.js";
import type { Home } from "./home.js";

/** Where journals are kept. */
export interface JournalOptions {
  /** A folder, or `s3://bucket/prefix`. The default is `.schemachain` in the repository. */
  journalDir?: string;
  /** The URL of an S3-compatible server for `journalDir`. By default that of the source, if it is a bucket too. */
  journalEndpoint?: string;
  /** A table of the source's own database, in place of `journalDir`. It is written in one transaction with the rows. */
  journalTable?: string;
}

/** `source` leads to a `journalTable` for commands that have no store open. */
type Place = JournalOptions & { source?: Source };

export const isBucketUrl = (text: string | undefined): text is string => /^s3:\/\//i.test(text ?? "");

/** The folder for journals, where they are kept in one. */
export function journalFolder(root: string, { journalDir, journalTable }: JournalOptions): string | undefined {
  if (journalTable !== undefined && journalDir !== undefined) refuse("Choose either --journal-table or --journal-dir.");
  if (journalTable !== undefined || isBucketUrl(journalDir)) return undefined;
  // One letter is a drive of Windows. The rest is not repeated, since it may hold a password.
  const [scheme] = /^(?:[a-z][a-z\d+.-]+:\/|sqlite:|s3:)/i.exec(journalDir ?? "") ?? [];
  if (scheme)
    refuse(
      `--journal-dir takes a folder or s3://bucket/prefix, and no ${scheme.split(":")[0]}: address like this one. ` +
        "For a table of the source's own database, use --journal-table.",
    );
  return path.resolve(journalDir ?? path.join(root, ".schemachain"));
}

/**
 * The caller closes it.
 *
 * @param store the one that is written under its journals
 */
export async function openHome(root: string, options: Place, store?: Store): Promise<Home> {
  const { journalDir = "", journalEndpoint, journalTable, source } = options;
  const folder = journalFolder(root, options);
  if (folder !== undefined) return new FolderHome(folder);
  if (journalTable === undefined) return (await import("./bucket-home.js")).openBucketHome(journalDir, journalEndpoint);
  const { TableHome } = await import("./table-home.js");
  return store ? TableHome.of(store, journalTable, true) : TableHome.at(source, journalTable);
}

export async function withHome<T>(
  root: string,
  options: Place,
  use: (home: Home) => Promise<T>,
  store?: Store,
): Promise<T> {
  const home = await openHome(root, options, store);
  return use(home).finally(() => home.close());
}

/** The homes that can be found without being named: the default folder, and the journal tables of a database. */
export async function usualHomes(root: string, store: Store): Promise<Home[]> {
  const { TableHome } = await import("./table-home.js");
  return [await openHome(root, {}), ...(await TableHome.allIn(store))];
}

/** The options of a run, with the server of its source for a journal that names none. */
export function journalOptionsFor(store: Store, options: JournalOptions): JournalOptions {
  const { journalDir, journalEndpoint = store.address?.endpoint, journalTable } = options;
  return { journalDir, journalTable, ...(isBucketUrl(journalDir) && { journalEndpoint }) };
}
