import { codeOf, messageOf } from "../../engine/errors/error.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { below, isJournalTable, quotedJournalName, type JournalTable, type Staged } from "../sql/journal-table.js";
import { isTransient, select, type PostgresClient } from "./client.js";
import type { Query } from "./query.js";

const NAME_IS_TAKEN = ["23505", "42P07", "42710"];

export class PostgresJournalTable implements JournalTable {
  readonly title: string;
  readonly isTransient = isTransient;
  private readonly table: string;
  private exists = false;

  /** @param source with no password */
  constructor(
    private readonly client: PostgresClient,
    source: string,
    readonly name: string,
    readonly staged?: Staged,
  ) {
    this.table = quotedJournalName(name);
    this.title = `the table ${name} of ${source}`;
  }

  async list(folder: string, direct: boolean): Promise<[string, number][]> {
    const fields = direct
      ? "DISTINCT split_part(substr(name, length($1) + 1), '/', 1), 0"
      : "name, octet_length(content)";
    const sql = `SELECT ${fields} FROM ${this.table} WHERE name >= $1 AND name < $2 ORDER BY 1`;
    return (await this.rows<[string, unknown]>(sql, ...below(folder))).map(([name, size]) => [name, Number(size)]);
  }

  async read(name: string): Promise<Buffer | undefined> {
    const [row] = await this.rows<[string]>(
      `SELECT encode(content, 'base64') FROM ${this.table} WHERE name = $1`,
      name,
    );
    return row && Buffer.from(row[0], "base64");
  }

  async write(name: string, content: Uint8Array, replaces: boolean): Promise<void> {
    if (!(await this.isThere())) await this.create();
    const otherwise = replaces ? "UPDATE SET content = excluded.content, written_at = excluded.written_at" : "NOTHING";
    await this.rows(
      `INSERT INTO ${this.table} VALUES ($1, $2, now()) ON CONFLICT (name) DO ${otherwise}`,
      name,
      toBytes(content),
    );
  }

  async age(name: string): Promise<number | undefined> {
    const sql = `SELECT extract(epoch FROM now() - written_at)::text FROM ${this.table} WHERE name = $1`;
    const [row] = await this.rows<[string]>(sql, name);
    return row && Number(row[0]) * 1000;
  }

  async remove(name: string): Promise<void> {
    await this.rows(`DELETE FROM ${this.table} WHERE name = $1 OR (name >= $2 AND name < $3)`, name, ...below(name));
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

  private async rows<Row extends unknown[]>(sql: string, ...values: unknown[]): Promise<Row[]> {
    return (await this.isThere()) ? select<Row>(this.client, sql, ...values) : [];
  }

  private async isThere(): Promise<boolean> {
    const sql = `SELECT attname::text FROM pg_attribute
      WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;
    return (this.exists ||= isJournalTable(this.title, (await select<[string]>(this.client, sql, this.table)).flat()));
  }

  private async create(): Promise<void> {
    const columns = 'name text COLLATE "C" PRIMARY KEY, content bytea NOT NULL, written_at timestamptz NOT NULL';
    await select(this.client, `CREATE TABLE ${this.table} (${columns})`).catch((error: unknown) => {
      if (codeOf(error) === "42501")
        throw new Error(
          `${messageOf(error)}. Have its owner run CREATE TABLE ${this.table} (${columns}), and grant you SELECT, INSERT, UPDATE and DELETE on it`,
          { cause: error },
        );
      if (!NAME_IS_TAKEN.includes(codeOf(error) ?? "")) throw error;
    });
    if (!(await this.isThere())) throw new Error(`${this.title} could not be made`);
  }
}
