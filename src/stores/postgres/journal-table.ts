import { SchemachainError, codeOf, messageOf } from "../../engine/errors/error.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import {
  JOURNAL_COLUMNS,
  below,
  isJournalName,
  isJournalTable,
  quotedJournalName,
  type JournalTable,
  type Staged,
} from "../sql/journal-table.js";
import { isTransient, select, type PostgresClient } from "./client.js";
import type { Query } from "./query.js";

const NAME_IS_TAKEN = ["23505", "42P07", "42710"];
const NO_PRIVILEGE = "42501";
const RIGHTS = "SELECT, INSERT, UPDATE and DELETE";

type Found = [qualified: string, columns: string, isMeant: boolean];

const COLUMNS = `(SELECT string_agg(attname, ',' ORDER BY attnum) FROM pg_attribute
  WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped)`;

const ALL = `SELECT nspname || '.' || relname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE c.oid IN (SELECT attrelid FROM pg_attribute WHERE attname = 'written_at' AND atttypid = 'timestamptz'::regtype)
    AND relkind = 'r' AND relpersistence <> 't' AND ${COLUMNS} = $1
    AND has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')`;

const NAMED = `SELECT format('%I.%I', nspname, relname), ${COLUMNS},
    pg_table_is_visible(c.oid) OR $1 LIKE '%.%'
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relpersistence <> 't' AND lower($1) IN (lower(relname), lower(nspname || '.' || relname))`;

export class PostgresJournalTable implements JournalTable {
  readonly isTransient = isTransient;
  private table: string;
  private exists = false;

  static async allIn(client: PostgresClient, source: string): Promise<JournalTable[]> {
    const names = (await select<[string]>(client, ALL, JOURNAL_COLUMNS.join())).flat().filter(isJournalName);
    return names.map((name) => new PostgresJournalTable(client, source, name));
  }

  /** @param source with no password */
  constructor(
    private readonly client: PostgresClient,
    private readonly source: string,
    readonly name: string,
    readonly staged?: Staged,
  ) {
    this.table = quotedJournalName(name).toLowerCase();
  }

  get title(): string {
    return `the table ${this.table.replaceAll('"', "")} of ${this.source}`;
  }

  async list(folder: string, direct: boolean): Promise<[string, number][]> {
    const fields = direct
      ? "DISTINCT split_part(substr(name, length($1) + 1), '/', 1), 0"
      : "name, octet_length(content)";
    const sql = (table: string) => `SELECT ${fields} FROM ${table} WHERE name >= $1 AND name < $2 ORDER BY 1`;
    return (await this.rows<[string, unknown]>(sql, ...below(folder))).map(([name, size]) => [name, Number(size)]);
  }

  async read(name: string): Promise<Buffer | undefined> {
    const [row] = await this.rows<[string]>(
      (table) => `SELECT encode(content, 'base64') FROM ${table} WHERE name = $1`,
      name,
    );
    return row && Buffer.from(row[0], "base64");
  }

  async write(name: string, content: Uint8Array, replaces: boolean): Promise<void> {
    if (!(await this.isThere())) await this.create();
    const otherwise = replaces ? "UPDATE SET content = excluded.content, written_at = excluded.written_at" : "NOTHING";
    await this.rows(
      (table) => `INSERT INTO ${table} VALUES ($1, $2, now()) ON CONFLICT (name) DO ${otherwise}`,
      name,
      toBytes(content),
    );
  }

  async age(name: string): Promise<number | undefined> {
    const sql = (table: string) => `SELECT extract(epoch FROM now() - written_at)::text FROM ${table} WHERE name = $1`;
    const [row] = await this.rows<[string]>(sql, name);
    return row && Number(row[0]) * 1000;
  }

  async remove(name: string): Promise<void> {
    await this.rows(
      (table) => `DELETE FROM ${table} WHERE name = $1 OR (name >= $2 AND name < $3)`,
      name,
      ...below(name),
    );
  }

  /** Has a statement that starts with `WITH` insert what is staged, so that both are committed or neither. */
  async alongWith<Row extends unknown[]>(query: Query, sql: string): Promise<Row[]> {
    const staged = [...(this.staged ?? [])];
    if (staged.length === 0) return query.rows(sql);
    const values = staged.map(([name, content]) => `(${query.bind(name)}, ${query.bind(toBytes(content))}, now())`);
    const insert = `WITH journalled AS (INSERT INTO ${this.table} VALUES ${values.join()} ON CONFLICT (name) DO NOTHING), `;
    const rows = await query.rows<Row>(insert + sql.slice("WITH ".length));
    for (const [name] of staged) this.staged?.delete(name);
    return rows;
  }

  private async rows<Row extends unknown[]>(sql: (table: string) => string, ...values: unknown[]): Promise<Row[]> {
    if (!(await this.isThere())) return [];
    return select<Row>(this.client, sql(this.table), ...values).catch((cause: unknown) => {
      if (codeOf(cause) !== NO_PRIVILEGE) throw cause;
      throw new Error(`${messageOf(cause)}. The user needs USAGE on its schema, and ${RIGHTS} on it`, { cause });
    });
  }

  /** A name is looked up in any case and in all schemas, so that every user finds the same journals by it. */
  private async isThere(): Promise<boolean> {
    if (this.exists) return true;
    const found = (await select<Found>(this.client, NAMED, this.name)).filter(
      ([, columns, isMeant]) => isMeant || columns === JOURNAL_COLUMNS.join(),
    );
    if (found.length > 1) {
      const names = found.map(([name]) => name).join(" and ");
      throw new SchemachainError("BAD_OPTION", `--journal-table ${this.name} fits ${names}. Give it with its schema.`);
    }
    const [table = this.table, columns] = found[0] ?? [];
    this.table = table;
    return (this.exists = isJournalTable(this.title, columns?.split(",") ?? []));
  }

  private async create(): Promise<void> {
    const columns = 'name text COLLATE "C" PRIMARY KEY, content bytea NOT NULL, written_at timestamptz NOT NULL';
    await select(this.client, `CREATE TABLE ${this.table} (${columns})`).catch((error: unknown) => {
      if (codeOf(error) === NO_PRIVILEGE)
        throw new Error(
          `${messageOf(error)}. Have its owner run CREATE TABLE ${this.table} (${columns}), and grant you ${RIGHTS} on it`,
          { cause: error },
        );
      if (!NAME_IS_TAKEN.includes(codeOf(error) ?? "")) throw error;
    });
    if (!(await this.isThere())) throw new Error(`${this.title} could not be made`);
  }
}
