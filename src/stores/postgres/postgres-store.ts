import { SchemachainError, codeOf } from "../../engine/errors/error.js";
import type { Located, Location } from "../location.js";
import { once } from "../once.js";
import { Allowance } from "../sql/allowance.js";
import type { JournalTable, Staged } from "../sql/journal-table.js";
import { quote } from "../sql/names.js";
import { Pager, rangesBy } from "../sql/paging.js";
import { sharedKey } from "../sql/refusals.js";
import { joinKey } from "../sql/row-keys.js";
import { assertKeysIdentify, identityIn, locationIn, plainOptions, titleOf, type TableOptions } from "../sql/table.js";
import type {
  KeyRange,
  ListOptions,
  Page,
  StoreAddress,
  Stored,
  VersionKind,
  Write,
  WriteResult,
  OnAltered,
} from "../store.js";
import { isTransient, select, type PostgresClient } from "./client.js";
import { describe, tablesBehind, type PostgresTable } from "./describe.js";
import { PostgresJournalTable } from "./journal-table.js";
import { listPage } from "./list-page.js";
import { Query, content, field, keyText, sent, storedOf, versionText } from "./query.js";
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
const FLOATS = ["real", "double precision"];

/** Keys and documents cross the wire as text, so no driver's parser gets to round a number. */
export class PostgresStore implements Located {
  readonly id: string;
  readonly address: StoreAddress;
  readonly isTransient = isTransient;
  private described: PostgresTable | undefined;
  private readonly table: () => Promise<PostgresTable>;
  private readonly pager = new Pager();
  private readonly allowance = new Allowance();
  private journal: PostgresJournalTable | undefined;

  constructor(
    private readonly client: PostgresClient,
    private readonly settings: Settings,
  ) {
    const { source } = settings;
    this.id = `${source} ${titleOf(settings)}`;
    this.address = { source, ...plainOptions(settings) };
    this.described = settings.described;
    this.table = once(async () => (this.described ??= await describe(client, this.address)));
  }

  /** Known once any method has been called. */
  get normalises(): boolean {
    return this.described?.column.type === "jsonb";
  }

  /** Exact once any method has been called. */
  get versionKind(): VersionKind | undefined {
    if (this.address.versionColumn === undefined) return undefined;
    const type = this.described?.version?.type ?? "";
    if (["smallint", "integer", "bigint"].includes(type)) return "integers";
    return type === "numeric" || FLOATS.includes(type) ? "numbers" : "text";
  }

  async prepare({ write, byKey }: { write: boolean; byKey?: boolean }): Promise<void> {
    const table = await this.table();
    const { name, key, column, version } = table;
    if (write) {
      const [isReadOnly] = await select(this.client, "SELECT 1 WHERE current_setting('transaction_read_only')::bool");
      const barred = isReadOnly ? column : [column, version].find((it) => it && !it.writable);
      const advice = "Connect to the primary server as a user with the UPDATE privilege on a table.";
      if (barred) throw new SchemachainError("READ_ONLY", `Cannot update ${quote(barred.name)} of ${name}. ${advice}`);
    }
    const hasRow = async (rest: string): Promise<boolean> => {
      const query = await this.query();
      return (await query.rows(`SELECT 1 FROM ${name} t WHERE ${query.chosen()} AND ${rest} LIMIT 1`)).length > 0;
    };
    if (!byKey) await assertKeysIdentify(name, table, hasRow);
    for (const part of key.filter(({ type }) => FLOATS.includes(type))) {
      if (!(await hasRow(`${field(part)}::text::${part.type} <> ${field(part)}`))) continue;
      const problem = `The server rounds the key ${quote(part.name)} of ${name} as it sends it.`;
      const advice = "Set extra_float_digits to 1 or more, or name another column with --key.";
      throw new SchemachainError("BAD_SOURCE", `${problem} ${advice}`);
    }
  }

  async list(options: ListOptions): Promise<Page> {
    const table = await this.table();
    return listPage(() => new Query(this.client, table), this.pager, options);
  }

  async read(key: string): Promise<Stored | undefined> {
    const query = await this.query();
    const { table } = query;
    try {
      const [row, another] = await query.rows<[string, string | null]>(
        `SELECT ${sent(table, content(table))}, ${versionText(table)} FROM ${table.name} t
        WHERE ${query.isRow(key)} AND ${field(table.column)} IS NOT NULL LIMIT 2`,
      );
      if (another) throw sharedKey(table.name, table.key);
      return row && storedOf(table, key, ...row);
    } catch (error) {
      // A view that cannot compute the row fails with the same codes.
      if (isImpossibleKey(error, key) && !(await this.accepts(key))) return undefined;
      throw error;
    }
  }

  async write(writes: readonly Write[], onAltered?: OnAltered): Promise<WriteResult[]> {
    const { allowance, journal, settings } = this;
    const terms = { lockWait: settings.lockWait ?? 10_000, allowance, journal, onAltered };
    return new RowWriter(this.client, await this.table(), terms).write(writes);
  }

  async identity(): Promise<string> {
    const table = await this.table();
    return `${await this.database()} ${identityIn(table.name, table)}`;
  }

  async locate(): Promise<Location> {
    const [query, database] = [await this.query(), await this.database()];
    const { table } = query;
    const { name, scope, column } = table;
    const fields = scope.map(({ column }) => keyText(column, field(column))).join();
    const { where, order } = query.within({});
    const [held] = fields
      ? await query.rows<string[]>(`SELECT ${fields} FROM ${name} t WHERE ${where} ORDER BY ${order} LIMIT 1`)
      : [];
    const storedIn = (await tablesBehind(this.client, name)).map((it) => `${database} ${it}(${column.name})`);
    return { ...locationIn(`${database} ${name}`, table, held), storedIn };
  }

  async count(): Promise<number | undefined> {
    const query = await this.query();
    const { name, column, where } = query.table;
    // The estimate is of the whole table, and says nothing of a part.
    const estimate = where.length > 0 ? "NULL" : "reltuples::int8";
    const [row] = await query.rows<[string | null]>(
      `SELECT (CASE WHEN reltuples > ${COUNTED_ROWS} THEN ${estimate}
        ELSE (SELECT count(*) FROM ${name} t WHERE ${query.chosen()} AND ${field(column)} IS NOT NULL) END)::text
      FROM pg_class WHERE oid = ${query.bind(name)}::regclass`,
    );
    return row?.[0] ? Number(row[0]) : undefined;
  }

  ranges(size: number, start?: string): AsyncIterable<KeyRange> {
    return rangesBy(start, async (after) => {
      const query = await this.query();
      const { name, key } = query.table;
      const { where, order } = query.within({ after });
      const [parts] = await query.rows<string[]>(
        `SELECT ${key.map((it) => keyText(it, field(it))).join()} FROM (
          SELECT ${key.map(field).join()} FROM ${name} t WHERE ${where} ORDER BY ${order} OFFSET ${query.bind(size - 1)} LIMIT 1
        ) t`,
      );
      return parts && joinKey(parts);
    });
  }

  journalTable(name: string): JournalTable {
    const open = (staged?: Staged) => new PostgresJournalTable(this.client, this.settings.source, name, staged);
    return (this.journal ??= open(new Map())).name === name ? this.journal : open();
  }

  journalTables(): Promise<JournalTable[]> {
    return PostgresJournalTable.allIn(this.client, this.settings.source);
  }

  async close(): Promise<void> {
    await this.settings.close?.();
  }

  private async accepts(key: string): Promise<boolean> {
    const query = await this.query();
    return query.rows(`SELECT 1 FROM ${query.table.name} t WHERE ${query.isRow(key)} LIMIT 0`).then(
      () => true,
      (error: unknown) => !isImpossibleKey(error, key),
    );
  }

  private async query(): Promise<Query> {
    return new Query(this.client, await this.table());
  }

  /** A server's identifier is made with its data folder, so only replicas and restored snapshots share it. */
  private async database(): Promise<string> {
    const single = async (sql: string) => (await select<[string]>(this.client, sql))[0]?.[0];
    const server = await single("SELECT system_identifier::text FROM pg_control_system()").catch((error: unknown) => {
      if (isTransient(error)) throw error;
      return "unknown";
    });
    return `${server}/${await single("SELECT current_database()::text")}`;
  }
}

/** A key that the column's type cannot hold, such as "abc" for an integer, names no row. */
function isImpossibleKey(error: unknown, key: string): boolean {
  const code = codeOf(error) ?? "";
  return ["22P02", "22003", "22007", "22008"].includes(code) || (code === "22021" && /\0|\\u0000/.test(key));
}
