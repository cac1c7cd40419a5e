import type { Charset } from "../../engine/json/encoding.js";
import { chooseColumns, type Catalogue } from "../sql/choose-columns.js";
import { byName, quote } from "../sql/names.js";
import { noTable, type Column, type Layout, type TableOptions } from "../sql/table.js";
import type { Statements } from "./driver.js";

export interface SqliteTable extends Layout {
  /** Empty for a database in memory. */
  file: string;
  charset: Charset;
  name: string;
  isView: boolean;
  /** Whether a constraint says ON CONFLICT, which could have a write delete another row or do nothing. */
  resolvesConflicts: boolean;
}

const ROWID: Column = { name: "rowid", type: "INTEGER", nullable: false };

const TABLES = `SELECT name, type, sql FROM sqlite_master
  WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY name`;

/** The part of an index that is an expression has no name. */
const UNIQUE_INDEXES = `SELECT json_group_array(part.name) FROM pragma_index_list(?) list, pragma_index_info(list.name) part
  WHERE list."unique" AND NOT list.partial GROUP BY list.name HAVING count(*) = count(part.name)`;

export function describe(statements: Statements, wanted: TableOptions): SqliteTable {
  const tables = statements.rows<[name: string, type: string, sql: string]>(TABLES);
  const found = byName(wanted.table, tables, ([name]) => [name, quote(name), `main.${name}`]);
  if (!found) {
    const names = tables.map(([name]) => name);
    throw noTable(wanted.table, names);
  }
  const [name, type, sql] = found;
  const { primary, ...catalogue } = catalogueOf(statements, name);
  // An index may tell keys apart that the column's own collation, by which rows are paged, takes for equal.
  const [columns, unique] = [[...catalogue.columns], /\bCOLLATE\b/i.test(sql) ? [] : [...catalogue.unique]];
  const hasRowid = type === "table" && !/\)[\s\w,]*WITHOUT\s+ROWID[\s\w,]*$/i.test(sql);
  if (hasRowid && wanted.key.toLowerCase() === ROWID.name && !byName(ROWID.name, columns, (it) => [it.name])) {
    columns.push(ROWID);
    unique.push([ROWID.name]);
  }
  const single = (query: string): string => statements.rows<[string]>(query)[0]?.[0] ?? "";
  return {
    file: single("SELECT file FROM pragma_database_list WHERE name = 'main'"),
    charset: single("SELECT encoding FROM pragma_encoding").toLowerCase() as Charset,
    name,
    isView: type === "view",
    resolvesConflicts: /\bON\s+CONFLICT\b/i.test(sql),
    ...chooseColumns(quote(name), { columns, primary, unique }, wanted),
  };
}

function catalogueOf(statements: Statements, table: string): Catalogue<Column> {
  const indexes = statements.rows<[string]>(UNIQUE_INDEXES, table).map(([names]) => JSON.parse(names) as string[]);
  const rows = statements.rows<[name: string, type: string, notNull: bigint, placeInKey: bigint]>(
    'SELECT name, type, "notnull", pk FROM pragma_table_xinfo(?) WHERE hidden <> 1',
    table,
  );
  const inKey = rows.filter(([, , , place]) => place > 0n).sort((a, b) => Number(a[3] - b[3]));
  const primary = inKey.map(([name]) => name);
  // A primary key that needs no index is the rowid. Any other may be NULL, unlike in standard SQL.
  const isRowid = (name: string): boolean =>
    primary.length === 1 && primary[0] === name && !indexes.some((it) => it.length === 1 && it[0] === name);
  return {
    columns: rows.map(([name, type, notNull]) => ({ name, type, nullable: notNull === 0n && !isRowid(name) })),
    primary,
    unique: primary.length > 0 ? [primary, ...indexes] : indexes,
  };
}
