import { toBytes } from "../../system/atomic-files/bytes.js";
import { soon } from "../../system/soon.js";
import {
  JOURNAL_COLUMNS,
  below,
  isJournalName,
  isJournalTable,
  quotedJournalName,
  type JournalTable,
  type Staged,
} from "../sql/journal-table.js";
import { isBusy, type Statements } from "./driver.js";

export class SqliteJournalTable implements JournalTable {
  readonly title: string;
  readonly isTransient = isBusy;
  private readonly table: string;
  private exists = false;

  static allIn(statements: Statements, source: string): Promise<JournalTable[]> {
    const sql = `SELECT name FROM sqlite_master t WHERE type = 'table' AND sql LIKE '%written_at%'
      AND (SELECT group_concat(name) FROM pragma_table_info(t.name)) = ?`;
    const names = (): string[] => statements.rows<[string]>(sql, JOURNAL_COLUMNS.join()).flat().filter(isJournalName);
    return soon(() => names().map((name) => new SqliteJournalTable(statements, source, name)));
  }

  constructor(
    private readonly statements: Statements,
    source: string,
    readonly name: string,
    readonly staged?: Staged,
  ) {
    this.table = quotedJournalName(name);
    this.title = `the table ${name} of ${source}`;
  }

  async list(folder: string, direct: boolean): Promise<[string, number][]> {
    const sql = `SELECT name, length(content) FROM ${this.table} WHERE name >= ? AND name < ? ORDER BY name`;
    const rows = await this.rows<[string, bigint]>(sql, ...below(folder));
    if (!direct) return rows.map(([name, size]) => [name, Number(size)]);
    return [...new Map(rows.map(([name]) => [name.slice(folder.length + 1).split("/")[0] ?? "", 0]))];
  }

  async read(name: string): Promise<Buffer | undefined> {
    const [row] = await this.rows<[ArrayBuffer]>(`SELECT content FROM ${this.table} WHERE name = ?`, name);
    return row && Buffer.from(row[0]);
  }

  write(name: string, content: Uint8Array, replaces: boolean): Promise<void> {
    return soon(() => {
      const columns = "name TEXT PRIMARY KEY, content BLOB NOT NULL, written_at INTEGER NOT NULL";
      if (!this.isThere()) this.statements.run(`CREATE TABLE IF NOT EXISTS ${this.table} (${columns})`);
      this.insert(name, content, replaces);
    });
  }

  async age(name: string): Promise<number | undefined> {
    const [row] = await this.rows<[bigint]>(`SELECT written_at FROM ${this.table} WHERE name = ?`, name);
    return row && Date.now() - Number(row[0]);
  }

  remove(name: string): Promise<void> {
    const sql = `DELETE FROM ${this.table} WHERE name = ? OR (name >= ? AND name < ?)`;
    return soon(() => void (this.isThere() && this.statements.run(sql, name, ...below(name))));
  }

  /** Does the work in a transaction that also inserts what is staged. */
  transaction<T>(work: () => T): T {
    const result = this.statements.transaction(() => {
      for (const [name, content] of this.staged ?? []) this.insert(name, content, false);
      return work();
    });
    this.staged?.clear();
    return result;
  }

  private insert(name: string, content: Uint8Array, replaces: boolean): void {
    const sql = `INSERT OR ${replaces ? "REPLACE" : "IGNORE"} INTO ${this.table} VALUES (?, ?, ?)`;
    this.statements.run(sql, name, toBytes(content), BigInt(Date.now()));
  }

  private rows<Row extends unknown[]>(sql: string, ...parameters: unknown[]): Promise<Row[]> {
    return soon(() => (this.isThere() ? this.statements.rows<Row>(sql, ...parameters) : []));
  }

  private isThere(): boolean {
    const sql = "SELECT name FROM pragma_table_info(?)";
    const columns = (): string[] => this.statements.rows<[string]>(sql, this.name.replace(/^.*\./, "")).flat();
    return (this.exists ||= isJournalTable(this.title, columns()));
  }
}
