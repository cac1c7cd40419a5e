import { SchemachainError, codeOf } from "../../engine/errors/error.js";
import { once } from "../once.js";
import { Pager, rangesBy } from "../sql/paging.js";
import { sharedKey } from "../sql/refusals.js";
import { assertKeysIdentify, quote, type TableOptions } from "../sql/table.js";
import type {
  KeyRange,
  ListOptions,
  Page,
  Store,
  StoreAddress,
  Stored,
  Write,
  WriteResult,
  OnAltered,
} from "../store.js";
import { isTransient, select, type PostgresClient } from "./client.js";
import { describe, type PostgresTable } from "./describe.js";
import { RowWriter } from "./row-writer.js";

interface Settings extends TableOptions {
  /** With no password. */
  source: string;
  lockWait?: number;
  described?: PostgresTable;
  close?: () => Promise<void>;
}

/** Above this, the planner's estimate stands in for a count, which would read the whole table. */
const COUNTED_ROWS = 100_000;

/** Keys and documents cross the wire as text, so no driver's parser gets to round a number. */
export class PostgresStore implements Store {
  readonly id: string;
  readonly address: StoreAddress;
  readonly isTransient = isTransient;
  private described: PostgresTable | undefined;
  private readonly table: () => Promise<PostgresTable>;
  private readonly pager = new Pager();

  constructor(
    private readonly client: PostgresClient,
    private readonly settings: Settings,
  ) {
    const { source, table, key, column } = settings;
    this.id = `${source} ${table}(${key}, ${column})`;
    this.address = { source, table, key, column };
    this.described = settings.described;
    this.table = once(async () => (this.described ??= await describe(client, settings)));
  }

  /** Known once any method has been called. */
  get normalises(): boolean {
    return this.described?.column.type === "jsonb";
  }

  async prepare({ write, byKey }: { write: boolean; byKey?: boolean }): Promise<void> {
    const { name, key, column } = await this.table();
    const hasRow = async (sql: string): Promise<boolean> => (await select(this.client, sql)).length > 0;
    if (
      write &&
      (!column.writable || (await hasRow("SELECT 1 WHERE current_setting('transaction_read_only')::bool")))
    ) {
      const advice = "Connect to the primary server as a user with the UPDATE privilege on a table.";
      throw new SchemachainError("READ_ONLY", `Cannot update ${quote(column.name)} of ${name}. ${advice}`);
    }
    if (!byKey) await assertKeysIdentify({ table: name, key, column }, hasRow);
    const id = quote(key.name);
    const isFloat = ["real", "double precision"].includes(key.type);
    if (isFloat && (await hasRow(`SELECT 1 FROM ${name} WHERE ${id}::text::${key.type} <> ${id} LIMIT 1`))) {
      const advice = "Set extra_float_digits to 1 or more, or name another column with --key.";
      throw new SchemachainError("BAD_SOURCE", `The server rounds the key ${id} of ${name} as it sends it. ${advice}`);
    }
  }

  async list({ limit, maxSize = Number.MAX_SAFE_INTEGER, ...range }: ListOptions): Promise<Page> {
    const { table, key, column } = await this.names();
    const { where, bounds } = within(key, range, 3);
    const sql = `SELECT key::text, CASE WHEN octet_length(body) <= $2::float8 THEN body END, octet_length(body) FROM (
        SELECT ${key} AS key, ${column}::text AS body FROM ${table} t
        WHERE ${where} AND ${column} IS NOT NULL ORDER BY ${key} LIMIT $1
      ) page ORDER BY page.key`;
    return this.pager.page(limit, async (count) => {
      const rows = await select<[string, string | null, number]>(this.client, sql, count, maxSize, ...bounds);
      return rows.map(([key, body, size]) => (body === null ? { key, size } : { key, body }));
    });
  }

  async read(wanted: string): Promise<Stored | undefined> {
    const { table, key, column } = await this.names();
    try {
      const sql = `SELECT ${column}::text FROM ${table} t WHERE ${key} = $1 AND ${column} IS NOT NULL LIMIT 2`;
      const [row, another] = await select<[string]>(this.client, sql, wanted);
      if (another) throw sharedKey(table, (await this.table()).key.name);
      return row && { key: wanted, body: row[0] };
    } catch (error) {
      if (isImpossibleKey(error, wanted)) return undefined;
      throw error;
    }
  }

  async write(writes: readonly Write[], onAltered?: OnAltered): Promise<WriteResult[]> {
    return new RowWriter(this.client, await this.table(), this.settings.lockWait ?? 10_000, onAltered).write(writes);
  }

  /** A server's identifier is made with its data folder, so only replicas and restored snapshots share it. */
  async identity(): Promise<string> {
    const { name, key, column } = await this.table();
    const single = async (sql: string) => (await select<[string]>(this.client, sql))[0]?.[0];
    const server = await single("SELECT system_identifier::text FROM pg_control_system()").catch((error: unknown) => {
      if (isTransient(error)) throw error;
      return "unknown";
    });
    return `${server}/${await single("SELECT current_database()::text")} ${name}(${key.name}, ${column.name})`;
  }

  async count(): Promise<number | undefined> {
    const { table, column } = await this.names();
    const sql = `SELECT (CASE WHEN reltuples > ${COUNTED_ROWS} THEN reltuples::int8
        ELSE (SELECT count(*) FROM ${table} t WHERE ${column} IS NOT NULL) END)::text
      FROM pg_class WHERE oid = $1::regclass`;
    const [row] = await select<[string]>(this.client, sql, table);
    return row && Number(row[0]);
  }

  ranges(size: number, start?: string): AsyncIterable<KeyRange> {
    return rangesBy(start, async (after) => {
      const { table, key } = await this.names();
      const { where, bounds } = within(key, { after }, 2);
      const last = `SELECT ${key} FROM ${table} t WHERE ${where} ORDER BY ${key} OFFSET $1 LIMIT 1`;
      return (await select<[string]>(this.client, `SELECT (${last})::text`, size - 1, ...bounds))[0]?.[0] ?? undefined;
    });
  }

  async close(): Promise<void> {
    await this.settings.close?.();
  }

  private async names(): Promise<TableOptions> {
    const { name, key, column } = await this.table();
    return { table: name, key: `t.${quote(key.name)}`, column: `t.${quote(column.name)}` };
  }
}

function within(key: string, { after, until }: KeyRange, firstParameter: number): { where: string; bounds: string[] } {
  const bounds: string[] = [];
  const bound = (value: string): string => `$${firstParameter + bounds.push(value) - 1}`;
  const start = after === undefined ? `${key} IS NOT NULL` : `${key} > ${bound(after)}`;
  return { where: until === undefined ? start : `${start} AND ${key} <= ${bound(until)}`, bounds };
}

/** A key that the column's type cannot hold, such as "abc" for an integer, names no row. */
function isImpossibleKey(error: unknown, key: string): boolean {
  const code = codeOf(error) ?? "";
  return ["22P02", "22003", "22007", "22008"].includes(code) || (code === "22021" && key.includes("\0"));
}
