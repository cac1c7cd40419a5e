import { randomUUID } from "node:crypto";
import { realpath } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { decodeAs } from "../../engine/json/encoding.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { Pager, rangesBy } from "../sql/paging.js";
import { isolatingRefusals, sharedKey, refusal } from "../sql/refusals.js";
import { assertKeysIdentify, quote, type TableOptions } from "../sql/table.js";
import { textOf } from "../sql/text.js";
import type {
  Body,
  KeyRange,
  Listed,
  ListOptions,
  Page,
  Store,
  StoreAddress,
  Stored,
  Write,
  WriteResult,
  OnAltered,
} from "../store.js";
import { describe, type SqliteTable } from "./describe.js";
import { isBusy, isRefusal, Statements, type SqliteDatabase } from "./driver.js";
import { KeySpelling, type SqlKey } from "./keys.js";

type KeyRow = [key: SqlKey, isText: bigint];
type Row = [...KeyRow, bytesOrSize: Buffer | bigint, isBlob: bigint];

const TRIGGERS = `SELECT 1 FROM sqlite_master WHERE type = 'trigger'
  UNION ALL SELECT 1 FROM sqlite_temp_master WHERE type = 'trigger' LIMIT 1`;

/** A database in memory has no name, and is the same for as long as its connection is. */
const namesInMemory = new WeakMap<SqliteDatabase, string>();

/** Text is always fetched as bytes: the drivers cut it at a NUL, replace bad UTF-8, or abort the process. */
export class SqliteStore implements Store {
  readonly id: string;
  readonly address?: StoreAddress;
  readonly isTransient = isBusy;
  private readonly statements: Statements;
  private readonly table: SqliteTable;
  private readonly keys: KeySpelling;
  private readonly pager = new Pager();
  private readonly sql: ReturnType<typeof sqlFor>;

  constructor(
    private readonly database: SqliteDatabase,
    wanted: TableOptions,
    private readonly ownsConnection: boolean,
  ) {
    this.statements = new Statements(database);
    this.table = describe(this.statements, wanted);
    const { file, name, key, column } = this.table;
    this.keys = new KeySpelling(key.type);
    this.sql = sqlFor(this.table);
    if (!file && !namesInMemory.has(database)) namesInMemory.set(database, `:memory:${randomUUID()}`);
    const source = `sqlite:${file || namesInMemory.get(database)}`;
    this.id = `${source} ${name}(${key.name}, ${column.name})`;
    if (file) this.address = { source, table: name, key: key.name, column: column.name };
  }

  async prepare({ write, byKey }: { write: boolean; byKey?: boolean }): Promise<void> {
    if (write) this.assertWritable();
    const hasRow = (sql: string): boolean => this.statements.rows(sql).length > 0;
    if (!byKey) await assertKeysIdentify({ ...this.table, table: quote(this.table.name) }, hasRow);
  }

  async list({ limit, maxSize = Number.MAX_SAFE_INTEGER, ...range }: ListOptions): Promise<Page> {
    // The drivers are synchronous. Without a turn of the event loop, a run would keep out signals and requests.
    await nextTurn();
    const { where, bounds } = this.within(range);
    const sql = `${this.sql.select} AND ${where} ORDER BY ${this.sql.key} LIMIT ?`;
    return this.pager.page(limit, (rows) =>
      this.statements.rows<Row>(sql, maxSize, ...bounds, BigInt(rows)).map((row) => this.entry(row)),
    );
  }

  async read(key: string): Promise<Stored | undefined> {
    await nextTurn();
    return this.stored(key);
  }

  async write(writes: readonly Write[], onAltered?: OnAltered): Promise<WriteResult[]> {
    this.assertWritable();
    await nextTurn();
    const apply = (batch: readonly Write[]): WriteResult[] => {
      const { results, altered } = this.statements.transaction(() => {
        const results = batch.map((write) => this.change(write));
        const written =
          this.statements.rows(TRIGGERS).length > 0 ? batch.filter((_, at) => results[at] === "written") : [];
        const altered = written.flatMap(({ key, body }) => {
          const kept = this.stored(key);
          return kept && !toBytes(kept.body).equals(toBytes(body)) ? kept : [];
        });
        return { results, altered };
      });
      for (const { key, body } of altered) onAltered?.(key, body);
      return results;
    };
    return isolatingRefusals(writes, apply, isRefusal);
  }

  async identity(): Promise<string | undefined> {
    const { file, name, key, column } = this.table;
    return file ? `${await realpath(file)} ${name}(${key.name}, ${column.name})` : undefined;
  }

  async count(): Promise<number> {
    await nextTurn();
    return Number(this.statements.rows<[bigint]>(`SELECT count(*) FROM ${this.sql.table}`)[0]?.[0]);
  }

  ranges(size: number, start?: string): AsyncIterable<KeyRange> {
    const { table, key, keyColumns } = this.sql;
    return rangesBy(start, (after) => {
      const { where, bounds } = this.within({ after });
      const sql = `SELECT ${keyColumns} FROM ${table} WHERE ${where} ORDER BY ${key} LIMIT 1 OFFSET ?`;
      const [row] = this.statements.rows<KeyRow>(sql, ...bounds, BigInt(size - 1));
      return row && this.keyOf(row);
    });
  }

  close(): Promise<void> {
    if (this.ownsConnection) this.database.close();
    return Promise.resolve();
  }

  private stored(key: string): Stored | undefined {
    const sql = `${this.sql.select} AND ${this.sql.key} = ? LIMIT 2`;
    const [row, another] = this.statements.rows<Row>(sql, Number.MAX_SAFE_INTEGER, this.keys.parse(key));
    if (another) throw sharedKey(this.sql.table, this.table.key.name);
    return row && ({ ...this.entry(row), key } as Stored);
  }

  private assertWritable(): void {
    if (!this.table.isView) return;
    throw new SchemachainError("BAD_SOURCE", `${this.sql.table} is a view. To write, name the table behind it.`);
  }

  private within({ after, until }: KeyRange): { where: string; bounds: SqlKey[] } {
    const { key } = this.sql;
    const start = after === undefined ? `${key} IS NOT NULL` : `${key} > ?`;
    return {
      where: until === undefined ? start : `${start} AND ${key} <= ?`,
      bounds: [after, until].filter((it) => it !== undefined).map((it) => this.keys.parse(it)),
    };
  }

  private keyOf([key, isText]: KeyRow | Row): string {
    if (!isText) return this.keys.spell(key);
    const text = this.decoded(key as Buffer);
    if (typeof text === "string") return this.keys.spell(text);
    const problem = `The key ${this.keys.spell(key)} of ${this.sql.table} is text that is not valid Unicode.`;
    throw new SchemachainError("BAD_SOURCE", `${problem} Mend it, or use --key rowid.`);
  }

  private entry(row: Row): Listed {
    const [, , value, isBlob] = row;
    const key = this.keyOf(row);
    if (typeof value === "bigint") return { key, size: Number(value) };
    return isBlob ? { key, body: value, revision: "blob" } : { key, body: this.decoded(value), revision: "text" };
  }

  /** Bytes that are not text stay bytes, so that whoever parses them reports where they are wrong. */
  private decoded(bytes: Buffer): Body {
    return attempt(() => decodeAs(bytes, this.table.charset)) ?? bytes;
  }

  private change({ key, body, expected }: Write): WriteResult {
    const { statements, sql } = this;
    const isBlob = expected ? expected.revision === "blob" : /BLOB/i.test(this.table.column.type);
    const value = isBlob ? Buffer.from(body) : textOf(body);
    const rowKey = this.keys.parse(key);
    const old = typeof expected?.body === "object" ? Buffer.from(expected.body) : expected?.body;
    const changed = expected
      ? statements.run(sql.replace, value, rowKey, old, rowKey)
      : statements.run(sql.fill, value, rowKey, rowKey) + statements.run(sql.insert, rowKey, value, rowKey);
    if (changed > 0) return "written";
    const isShared = statements.rows(`SELECT 1 FROM ${sql.table} WHERE ${sql.key} = ? LIMIT 2`, rowKey).length > 1;
    if (isShared) return sharedKey(sql.table, this.table.key.name);
    const now = expected && this.stored(key);
    return now && toBytes(now.body).equals(toBytes(expected.body))
      ? refusal("a trigger skipped the update")
      : "conflict";
  }
}

function sqlFor(shape: SqliteTable) {
  const [table, key, column] = [quote(shape.name), quote(shape.key.name), quote(shape.column.name)];
  // Only where needed, since this also overrides an OR REPLACE inside the table's triggers.
  const policy = shape.resolvesConflicts ? "OR ABORT" : "";
  const keyColumns = `iif(typeof(${key}) = 'text', CAST(${key} AS BLOB), ${key}), typeof(${key}) = 'text'`;
  const size = `octet_length(${column})`;
  const update = `UPDATE ${policy} ${table} SET ${column} = ? WHERE ${key} = ?`;
  const isAlone = `(SELECT count(*) FROM ${table} WHERE ${key} = ?) = 1`;
  return {
    table,
    key,
    keyColumns,
    select: `SELECT ${keyColumns}, iif(${size} > ?, ${size}, CAST(${column} AS BLOB)), typeof(${column}) = 'blob'
      FROM ${table} WHERE ${column} IS NOT NULL`,
    replace: `${update} AND CAST(${column} AS BLOB) = CAST(? AS BLOB) AND ${isAlone}`,
    fill: `${update} AND ${column} IS NULL AND ${isAlone}`,
    insert: `INSERT ${policy} INTO ${table} (${key}, ${column})
      SELECT ?, ? WHERE NOT EXISTS (SELECT 1 FROM ${table} WHERE ${key} = ?)`,
  };
}
