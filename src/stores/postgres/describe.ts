import { SchemachainError } from "../../engine/errors/error.js";
import { byName, chooseColumns, noTable, quote, type Column, type TableOptions } from "../sql/table.js";
import { select, type PostgresClient } from "./client.js";

interface PostgresColumn extends Column {
  writable: boolean;
}

export interface PostgresTable {
  /** With its schema, and quoted where SQL needs it. */
  name: string;
  key: PostgresColumn;
  column: PostgresColumn;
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
 * by its base. An index says nothing of the tables that inherit from its own, nor of keys that only
 * another collation tells apart.
 */
const COLUMNS = `SELECT json_build_object(
    'name', attname,
    'type', (WITH RECURSIVE base(oid, depth) AS (
        SELECT atttypid, 0
        UNION ALL SELECT typbasetype, depth + 1 FROM base JOIN pg_type t ON t.oid = base.oid WHERE typtype = 'd'
      ) SELECT format_type(oid, -1) FROM base ORDER BY depth DESC LIMIT 1),
    'primary', coalesce(indexes.is_primary, false),
    'unique', indexes.is_primary IS NOT NULL AND NOT (relkind = 'r' AND relhassubclass),
    'nullable', NOT attnotnull,
    'writable', has_column_privilege(attrelid, attnum, 'UPDATE') AND pg_column_is_updatable(attrelid, attnum, true)
  )::text
  FROM pg_attribute JOIN pg_class c ON c.oid = attrelid, LATERAL (
    SELECT bool_or(indisprimary) AS is_primary FROM pg_index
    WHERE indrelid = attrelid AND indisunique AND indisvalid AND indpred IS NULL AND indnkeyatts = 1 AND indkey[0] = attnum
      AND (indcollation[0] = attcollation OR NOT EXISTS (
        SELECT 1 FROM pg_collation l WHERE l.oid = attcollation AND to_jsonb(l) ->> 'collisdeterministic' = 'false'))
  ) indexes
  WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;

/** AFTER triggers of the table, its partitions and its children. In `tgtype`, 2 is the bit for BEFORE. */
const LATE_TRIGGERS = `WITH RECURSIVE family(oid) AS (
    SELECT oid FROM pg_class WHERE oid = $1::regclass AND relkind IN ('r', 'p')
    UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = family.oid
  ) SELECT 1 FROM pg_trigger JOIN family ON tgrelid = family.oid WHERE NOT tgisinternal AND tgtype & 2 = 0 LIMIT 1`;

const DOCUMENT_TYPES = ["json", "jsonb", "text", "character varying"];

export async function describe(client: PostgresClient, wanted: Partial<TableOptions>): Promise<PostgresTable> {
  const name = findTable(wanted.table, await select<TableRow>(client, TABLES));
  const columns = (await select<[string]>(client, COLUMNS, name)).map(([json]) => JSON.parse(json) as PostgresColumn);
  const { key, column } = chooseColumns(name, columns, wanted);
  if (!DOCUMENT_TYPES.includes(column.type)) {
    const problem = `The column ${quote(column.name)} of ${name} has the type ${column.type}.`;
    throw new SchemachainError("BAD_SOURCE", `${problem} Name a json, jsonb or text column with --column.`);
  }
  return { name, key, column, hasLateTriggers: (await select(client, LATE_TRIGGERS, name)).length > 0 };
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
