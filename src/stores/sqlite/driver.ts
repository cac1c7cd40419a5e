import path from "node:path";
import { pathToFileURL } from "node:url";
import { SchemachainError, codeOf } from "../../engine/errors/error.js";
import { isFile } from "../../system/text-files.js";
import { findPeer, missingPeer } from "../peer.js";

export interface Statement {
  raw(on: boolean): Statement;
  safeIntegers(on: boolean): Statement;
  all(parameters: unknown[]): unknown[];
  run(parameters: unknown[]): { changes: number };
}

/** The part of a connection that libsql and better-sqlite3 have in common. */
export interface SqliteDatabase {
  readonly inTransaction: boolean;
  prepare(sql: string): unknown;
  exec(sql: string): unknown;
  close(): unknown;
}

type Driver = new (file: string, options: { timeout: number; fileMustExist?: boolean }) => SqliteDatabase;

/** Waiting for a lock blocks the thread, so longer waits are left to the run's retries. */
const BUSY_TIMEOUT_MS = 2000;

/** Opens an existing file with whichever driver is installed. */
export function connect(name: string): SqliteDatabase {
  const file = path.resolve(name);
  if (!isFile(file)) {
    throw new SchemachainError("BAD_SOURCE", `There is no database file at ${file}. Check the path after "sqlite:".`);
  }
  const database = openFile(file);
  try {
    // better-sqlite3 lowers this in WAL mode, where a power cut would then take back writes that a run has counted.
    database.exec("PRAGMA synchronous = FULL");
  } catch (error) {
    database.close();
    throw error;
  }
  return database;
}

/** Writes a consistent copy of a database, which others may be using, to a new file. */
export function copyDatabase(from: string, to: string): void {
  const database = connect(from);
  try {
    new Statements(database).run("VACUUM INTO ?", to);
  } finally {
    database.close();
  }
}

function openFile(file: string): SqliteDatabase {
  let failure: unknown = missingPeer("libsql", "SQLite (unless you have better-sqlite3)");
  try {
    const BetterSqlite = findPeer("better-sqlite3") as Driver | undefined;
    if (BetterSqlite) return new BetterSqlite(file, { timeout: BUSY_TIMEOUT_MS, fileMustExist: true });
  } catch (error) {
    // Its binary is often built for another Node, or not at all.
    failure = error;
  }
  const Libsql = findPeer("libsql") as Driver | undefined;
  if (!Libsql) throw failure;
  // libsql ignores `fileMustExist`.
  return new Libsql(`${pathToFileURL(file).href}?mode=rw`, { timeout: BUSY_TIMEOUT_MS });
}

/** Runs statements, each prepared once. Rows are arrays, and integers are `bigint`s. */
export class Statements {
  private readonly prepared = new Map<string, Statement>();

  constructor(private readonly database: SqliteDatabase) {}

  rows<Row extends unknown[]>(sql: string, ...parameters: unknown[]): Row[] {
    return this.statement(sql, true).all(parameters) as Row[];
  }

  /** Gives the number of rows changed. */
  run(sql: string, ...parameters: unknown[]): number {
    return this.statement(sql, false).run(parameters).changes;
  }

  transaction<T>(work: () => T): T {
    this.database.exec("BEGIN IMMEDIATE");
    try {
      const result = work();
      this.database.exec("COMMIT");
      return result;
    } catch (error) {
      if (this.database.inTransaction) this.database.exec("ROLLBACK");
      throw error;
    }
  }

  private statement(sql: string, reads: boolean): Statement {
    let statement = this.prepared.get(sql);
    if (statement) return statement;
    statement = this.database.prepare(sql) as Statement;
    if (reads) statement.raw(true).safeIntegers(true);
    this.prepared.set(sql, statement);
    return statement;
  }
}

export function isBusy(error: unknown): boolean {
  return /^SQLITE_(BUSY|LOCKED|PROTOCOL)/.test(codeOf(error) ?? "");
}

/** SQLITE_ERROR is what a function such as `json_extract` raises in a trigger, a check or an index. */
export function isRefusal(error: unknown): boolean {
  return error instanceof SchemachainError || /^SQLITE_(CONSTRAINT|MISMATCH|TOOBIG|ERROR$)/.test(codeOf(error) ?? "");
}
