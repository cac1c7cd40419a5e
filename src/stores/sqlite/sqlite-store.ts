import { randomUUID } from "node:crypto";
import { realpath } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { SchemachainError } from "../../engine/errors/error.js";
import type { Located, Location } from "../location.js";
import type { JournalTable, Staged } from "../sql/journal-table.js";
import { Pager, fitting, rangesBy } from "../sql/paging.js";
import {
  assertKeysIdentify,
  identityIn,
  locationIn,
  optionsOf,
  pagedParts,
  titleOf,
  type TableOptions,
} from "../sql/table.js";
import type {
  KeyRange,
  ListOptions,
  OnAltered,
  Page,
  StoreAddress,
  Stored,
  VersionKind,
  Write,
  WriteResult,
} from "../store.js";
import { describe, type SqliteTable } from "./describe.js";
import { isBusy, Statements, type SqliteDatabase } from "./driver.js";
import { SqliteJournalTable } from "./journal-table.js";
import type { SqlKey } from "./keys.js";
import { Rows } from "./rows.js";
import { sqlFor, type SqliteSql } from "./sql.js";
import { SqliteValues, versionKindOf } from "./values.js";

/** A database in memory has no name, and is the same for as long as its connection is. */
const namesInMemory = new WeakMap<SqliteDatabase, string>();

export class SqliteStore implements Located {
  readonly id: string;
  readonly address?: StoreAddress;
  readonly isTransient = isBusy;
  readonly versionKind: VersionKind | undefined;
  private readonly statements: Statements;
  private readonly table: SqliteTable;
  private readonly values: SqliteValues;
  private readonly rows: Rows;
  private readonly pager = new Pager();
  private readonly sql: SqliteSql;
  private readonly source: string;

  constructor(
    private readonly database: SqliteDatabase,
    wanted: TableOptions,
    private readonly ownsConnection: boolean,
  ) {
    this.statements = new Statements(database);
    this.table = describe(this.statements, wanted);
    const { file, name, version } = this.table;
    this.values = new SqliteValues(this.table);
    this.sql = sqlFor(this.table);
    this.rows = new Rows(this.statements, this.table, this.sql, this.values);
    this.versionKind = version && versionKindOf(version.type);
    if (!file && !namesInMemory.has(database)) namesInMemory.set(database, `:memory:${randomUUID()}`);
    const source = `sqlite:${file || namesInMemory.get(database)}`;
    const options = optionsOf(name, this.table);
    this.id = `${source} ${titleOf(options)}`;
    this.source = source;
    if (file) this.address = { source, ...options };
  }

  async prepare({ write, byKey }: { write: boolean; byKey?: boolean }): Promise<void> {
    if (write) this.assertWritable();
    const { table, isChosen } = this.sql;
    const hasRow = (rest: string): boolean =>
      this.statements.rows(`SELECT 1 FROM ${table} WHERE ${isChosen} AND ${rest} LIMIT 1`, ...this.values.chosen)
        .length > 0;
    if (!byKey) await assertKeysIdentify(table, this.table, hasRow);
  }

  async list({ limit, maxSize = Number.MAX_SAFE_INTEGER, ...range }: ListOptions): Promise<Page> {
    // The drivers are synchronous. Without a turn of the event loop, a run would keep out signals and requests.
    await nextTurn();
    const { where, bounds } = this.within(range);
    const rest = `AND ${where} ORDER BY ${this.sql.order} LIMIT ?`;
    return this.pager.page(limit, (wanted) => {
      const sizes = this.statements.rows(`${this.sql.sizes} ${rest}`, ...bounds, BigInt(wanted));
      const count = fitting(sizes.flat().map(Number), maxSize);
      const isCut = count < sizes.length;
      const rows = this.statements.rows(
        `${this.sql.select} ${rest}`,
        maxSize,
        ...bounds,
        BigInt(isCut ? count : wanted),
      );
      return { entries: rows.map((row) => this.values.entryOf(row)), isCut };
    });
  }

  async read(key: string): Promise<Stored | undefined> {
    await nextTurn();
    return this.rows.read(key);
  }

  async write(writes: readonly Write[], onAltered?: OnAltered): Promise<WriteResult[]> {
    this.assertWritable();
    await nextTurn();
    return this.rows.write(writes, onAltered);
  }

  async identity(): Promise<string | undefined> {
    const { file, name } = this.table;
    return file ? `${await realpath(file)} ${identityIn(name, this.table)}` : undefined;
  }

  async locate(): Promise<Location> {
    const { file, name } = this.table;
    const { table, isChosen, order, scopeFields } = this.sql;
    const sql = `SELECT ${scopeFields} FROM ${table} WHERE ${isChosen} ORDER BY ${order} LIMIT 1`;
    const held = scopeFields ? this.statements.rows(sql, ...this.values.chosen)[0]?.map(String) : undefined;
    if (!file) return locationIn(`${namesInMemory.get(this.database)} ${name}`, this.table, held);
    return { ...locationIn(name, this.table, held), path: await realpath(file) };
  }

  async count(): Promise<number> {
    await nextTurn();
    // With any WHERE, SQLite counts row by row.
    const where = this.table.where.length > 0 ? `WHERE ${this.sql.isChosen}` : "";
    return Number(
      this.statements.rows(`SELECT count(*) FROM ${this.sql.table} ${where}`, ...this.values.chosen)[0]?.[0],
    );
  }

  ranges(size: number, start?: string): AsyncIterable<KeyRange> {
    const { table, order, keyFields } = this.sql;
    return rangesBy(start, (after) => {
      const { where, bounds } = this.within({ after });
      const sql = `SELECT ${keyFields} FROM ${table} WHERE ${where} ORDER BY ${order} LIMIT 1 OFFSET ?`;
      const [row] = this.statements.rows(sql, ...bounds, BigInt(size - 1));
      return row && this.values.keyOf(row);
    });
  }

  journalTable(name: string): JournalTable {
    const open = (staged?: Staged) => new SqliteJournalTable(this.statements, this.source, name, staged);
    return (this.rows.journal ??= open(new Map())).name === name ? this.rows.journal : open();
  }

  journalTables(): Promise<JournalTable[]> {
    return SqliteJournalTable.allIn(this.statements, this.source);
  }

  close(): Promise<void> {
    if (this.ownsConnection) this.database.close();
    return Promise.resolve();
  }

  private assertWritable(): void {
    if (!this.table.isView) return;
    throw new SchemachainError("BAD_SOURCE", `${this.sql.table} is a view. To write, name the table behind it.`);
  }

  private within({ after, until }: KeyRange): { where: string; bounds: SqlKey[] } {
    const { isChosen, hasKey, compared } = this.sql;
    const [conditions, bounds] = [[isChosen, hasKey], [...this.values.chosen]];
    const paged = pagedParts(this.table);
    const add = (operator: ">" | "<=", key: string): void => {
      conditions.push(compared(operator));
      bounds.push(...this.values.partsOf(key).filter((_, at) => paged.includes(at)));
    };
    if (after !== undefined) add(">", after);
    if (until !== undefined) add("<=", until);
    return { where: conditions.join(" AND "), bounds };
  }
}
