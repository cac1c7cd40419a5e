import path from "node:path";
import type { Store } from "../../../stores/store.js";
import { refuse } from "../../refuse.js";
import { FolderHome } from "./folder-home.js";
import type { Home } from "./home.js";

/** Where journals are kept. */
export interface JournalOptions {
  /** A folder, or `s3://bucket/prefix`. The default is `.schemachain` in the repository. */
  journalDir?: string;
  /** The URL of an S3-compatible server for `journalDir`. By default that of the source, if it is a bucket too. */
  journalEndpoint?: string;
}

export const isBucketUrl = (text: string | undefined): text is string => /^s3:\/\//i.test(text ?? "");

/** The folder for journals, where they are kept in one. */
export function journalFolder(root: string, { journalDir }: JournalOptions): string | undefined {
  if (isBucketUrl(journalDir)) return undefined;
  // One letter is a drive of Windows. The rest is not repeated, since it may hold a password.
  const [scheme] = /^(?:[a-z][a-z\d+.-]+:\/|sqlite:|s3:)/i.exec(journalDir ?? "") ?? [];
  if (scheme)
    refuse(
      `--journal-dir takes a folder or s3://bucket/prefix, and no ${scheme.split(":")[0]}: address like this one.`,
    );
  return path.resolve(journalDir ?? path.join(root, ".schemachain"));
}

/** The caller closes it. */
export async function openHome(root: string, options: JournalOptions): Promise<Home> {
  const folder = journalFolder(root, options);
  if (folder !== undefined) return new FolderHome(folder);
  return (await import("./bucket-home.js")).openBucketHome(options.journalDir ?? "", options.journalEndpoint);
}

export async function withHome<T>(root: string, options: JournalOptions, use: (home: Home) => Promise<T>): Promise<T> {
  const home = await openHome(root, options);
  return use(home).finally(() => home.close());
}

/** The options of a run, with the server of its source for a journal that names none. */
export function journalOptionsFor(store: Store, { journalDir, journalEndpoint }: JournalOptions): JournalOptions {
  return isBucketUrl(journalDir)
    ? { journalDir, journalEndpoint: journalEndpoint ?? store.address?.endpoint }
    : { journalDir };
}
