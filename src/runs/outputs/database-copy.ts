import { mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { sqliteFileOf } from "../../stores/addresses.js";
import type { StoreAddress } from "../../stores/store.js";
import { statOf, syncFolder } from "../../system/atomic-files/draft.js";
import { temporaryBeside } from "../../system/atomic-files/temporary.js";
import type { ChangeOptions, Report } from "../api.js";
import { refuse } from "../refuse.js";
import { filesOfDatabase, type Places } from "./places.js";

/** The file that an SQLite source is to be copied to as a database, if `out` is named as one. */
export function databaseCopyOf(address: StoreAddress | undefined, { out }: ChangeOptions): string | undefined {
  const wanted = sqliteFileOf(address) && typeof out === "string" && /\.(?:db|sqlite3?)$/i.test(out);
  return wanted ? out : undefined;
}

/** Gives the real path of the copy. */
export function claimDatabaseCopy(file: string, places: Places): string {
  const [main = file] = filesOfDatabase(file);
  if (statOf(main)?.isFile() && !places.isInput(main)) refuse(`${main} exists. Remove it, or name another file.`);
  const parts = filesOfDatabase(file).map((part) => places.claim("--out", part));
  // Renaming over a database that is open, or beside the write-ahead log of another, would corrupt it.
  const present = parts.find(statOf);
  if (present !== undefined) refuse(`${present} exists. Remove it, or name another file.`);
  return parts[0] ?? file;
}

/** Copies the whole database, changes the copy in place, and only then gives it its name. */
export async function intoDatabaseCopy(
  address: StoreAddress,
  file: string,
  options: ChangeOptions,
  run: (source: StoreAddress, options: ChangeOptions) => Promise<Report>,
): Promise<Report> {
  if (options.rejects !== undefined)
    refuse("A copy of a database keeps every row. Use --failures to list those that fail.");
  mkdirSync(path.dirname(file), { recursive: true });
  const [copy, journalDir] = [temporaryBeside(file), mkdtempSync(path.join(tmpdir(), "schemachain-"))];
  try {
    const { copyDatabase } = await import("../../stores/sqlite/driver.js");
    copyDatabase(sqliteFileOf(address) as string, copy);
    const inPlace = { ...options, out: undefined, write: true, journal: false, journalDir, journalTable: undefined };
    const report = await run({ ...address, source: `sqlite:${copy}` }, inPlace);
    if (report.stopped === "signal") return report;
    renameSync(copy, file);
    await syncFolder(path.dirname(file));
    return report;
  } finally {
    for (const leftover of [copy, journalDir]) rmSync(leftover, { recursive: true, force: true });
  }
}
