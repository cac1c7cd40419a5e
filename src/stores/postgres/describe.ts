import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { chooseColumns } from "../sql/choose-columns.js";
import { byName, quote } from "../sql/names.js";
import { noTable, type Column, type Layout, type TableOptions } from "../sql/table.js";
import { isRefusal, select, type PostgresClient } from "./client.js";

interface PostgresColumn extends Column {
  writable: boolean;
}

export interface PostgresTable extends Layout<PostgresColumn> {
  /** With its schema, and quoted where SQL needs it. */
  name: string;
  /** Whether a trigger may change a row again after the statement has written it. */
  hasLateTriggers: boolean;
}

type TableRow = [qualified: string, schema: string, name: string, onPath: boolean];

const TABLES = `SELECT format('%I.%I', nspname, relname), nspname::text, relname::text, pg_table_is_visible(c.oid)
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname NOT IN ('pg_catalog', 'information_schema')
  ORDER BY 4 DESC, 2, 3`;

/**
 * Types are named without their length, since a cast to `varchar(10)` would cut a value short in silence, and a domain
 * by its base.
 */
const COLUMNS = `SELECT json_build_object(
    'name', attname,
    'type', (WITH RECURSIVE base(oid, depth) AS (
        SELECT atttypid, 0
        UNION ALL SELECT typbasetype, depth + 1 FROM base JOIN pg_type t ON t.oid = base.oid WHERE typtype = 'd'
      ) SELECT format_type(oid, -1) FROM base ORDER BY depth DESC LIMIT 1),
    'nullable', NOT attnotnull,
    'writable', has_column_privilege(attrelid, attnum, 'UPDATE') AND pg_column_is_updatable(attrelid, attnum, true)
  )::text
  FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;

/** An index says nothing of the tables that inherit from its own, nor of keys that only another collation tells apart. */
const UNIQUE_INDEXES = `SELECT json_build_object(
    'columns', json_agg(attname ORDER BY place),
    'isPrimary', indisprimary,
    'keepsApart', NOT (relkind = 'r' AND relhassubclass) AND bool_and(indcollation[place] = attcollation OR NOT EXISTS (
      SELECT 1 FROM pg_collation l WHERE l.oid = attcollation AND to_jsonb(l) ->> 'collisdeterministic' = 'false'))
  )::text
  FROM pg_index JOIN pg_class c ON c.oid = indrelid CROSS JOIN generate_series(0, indnkeyatts - 1) place
    JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[place]
  WHERE indrelid = $1::regclass AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL
  GROUP BY indexrelid, indisprimary, relkind, relhassubclass ORDER BY indisprimary DESC, indexrelid`;

interface UniqueIndex {
  columns: string[];
  isPrimary: boolean;
  keepsApart: boolean;
}

/** AFTER triggers of the table, its partitions and its children. In `tgtype`, 2 is the bit for BEFORE. */
const LATE_TRIGGERS = `WITH RECURSIVE family(oid) AS (
    SELECT oid FROM pg_class WHERE oid = $1::regclass AND relkind IN ('r', 'p')
    UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = family.oid
  ) SELECT 1 FROM pg_trigger JOIN family ON tgrelid = family.oid WHERE NOT tgisinternal AND tgtype & 2 = 0 LIMIT 1`;

const DOCUMENT_TYPES = ["json", "jsonb", "text", "character varying", "bytea"];

export async function describe(client: PostgresClient, wanted: Partial<TableOptions>): Promise<PostgresTable> {
  const name = findTable(wanted.table, await select<TableRow>(client, TABLES));
  const lookUp = async <T>(sql: string): Promise<T[]> =>
    (await select<[string]>(client, sql, name)).map(([json]) => JSON.parse(json) as T);
  const [columns, indexes] = [await lookUp<PostgresColumn>(COLUMNS), await lookUp<UniqueIndex>(UNIQUE_INDEXES)];
  const primary = indexes.find((it) => it.isPrimary)?.columns ?? [];
  const unique = indexes.filter((it) => it.keepsApart).map((it) => it.columns);
  const layout = chooseColumns(name, { columns, primary, unique }, wanted);
  const { column } = layout;
  if (!DOCUMENT_TYPES.includes(column.type)) {
    const problem = `The column ${quote(column.name)} of ${name} has the type ${column.type}.`;
    throw new SchemachainError("BAD_SOURCE", `${problem} Name a json, jsonb, text or bytea column with --column.`);
  }
  for (const { column, value } of layout.where) {
    await select(client, `SELECT 1 FROM ${name} WHERE ${quote(column.name)} = $1 LIMIT 0`, value).catch(
      (cause: unknown) => {
        if (!isRefusal(cause)) throw cause;
        const problem = `The column ${quote(column.name)} of ${name} cannot be compared with that value`;
        throw new SchemachainError("BAD_OPTION", `${problem}: ${messageOf(cause)}. Check --where.`, { cause });
      },
    );
  }
  return { name, ...layout, hasLateTriggers: (await select(client, LATE_TRIGGERS, name)).length > 0 };
}

/** The table with its partitions and children, and for a view the tables that it reads. */
export async function tablesBehind(client: PostgresClient, name: string): Promise<string[]> {
  const sql = `WITH RECURSIVE behind(oid) AS (
      SELECT $1::regclass::oid
      UNION SELECT next.oid FROM behind, LATERAL (
        SELECT inhrelid FROM pg_inherits WHERE inhparent = behind.oid
        UNION ALL SELECT refobjid FROM pg_rewrite r JOIN pg_depend ON classid = 'pg_rewrite'::regclass AND objid = r.oid
          WHERE ev_class = behind.oid AND ev_type = '1' AND refclassid = 'pg_class'::regclass
      ) next(oid)
    ) SELECT format('%s.%I', relnamespace::regnamespace, relname) FROM behind JOIN pg_class USING (oid) WHERE relkind = 'r'`;
  return (await select<[string]>(client, sql, name)).flat();
}

/** Takes a name as SQL would spell it, or bare, as a shell leaves it once it has eaten the quotes. */
function findTable(wanted: string | undefined, tables: TableRow[]): string {
  const spellings = ([, schema, name, onPath]: TableRow): string[] =>
    [name, quote(name)].flatMap((it) => [...(onPath ? [it] : []), `${schema}.${it}`, `${quote(schema)}.${it}`]);
  const found = tables.find(([qualified]) => qualified === wanted) ?? byName(wanted ?? "", tables, spellings);
  if (found) return found[0];
  const names = tables.map(([, schema, name, onPath]) => (onPath ? name : `${schema}.${name}`));
  throw noTable(wanted, names);
}
