import type { Charset } from "../../engine/json/encoding.js";
import { byName, chooseColumns, noTable, quote, type Column, type TableOptions } from "../sql/table.js";
import type { Statements } from "./driver.js";

export interface SqliteTable {
  /** Empty for a database in memory. */
  file: string;
  charset: Charset;
  name: string;
  isView: boolean;
  /** Whether a constraint says ON CONFLICT, which could have a write delete another row or do nothing. */
  resolvesConflicts: boolean;
  key: Column;
  column: Column;
}

const ROWID: Column = { name: "rowid", type: "INTEGER", primary: false, unique: true, nullable: false };

const TABLES = `SELECT name, type, sql FROM sqlite_master
  WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY name`;

const UNIQUE_COLUMNS = `SELECT min(part.name) FROM pragma_index_list(?) list, pragma_index_info(list.name) part
  WHERE list."unique" AND NOT list.partial GROUP BY list.name HAVING count(*) = 1`;

export function describe(statements: Statements, wanted: TableOptions): SqliteTable {
  const tables = statements.rows<[name: string, type: string, sql: string]>(TABLES);
  const found = byName(wanted.table, tables, ([name]) => [name, quote(name), `main.${name}`]);
  if (!found) {
    const names = tables.map(([name]) => name);
    throw noTable(wanted.table, names);
  }
  const [name, type, sql] = found;
  // An index may tell keys apart that the column's own collation, by which rows are paged, takes for equal.
  const columns = columnsOf(statements, name).map((it) => ({ ...it, unique: it.unique && !/\bCOLLATE\b/i.test(sql) }));
  const hasRowid = type === "table" && !/\)[\s\w,]*WITHOUT\s+ROWID[\s\w,]*$/i.test(sql);
  if (hasRowid && wanted.key.toLowerCase() === ROWID.name && !byName(ROWID.name, columns, (it) => [it.name])) {
    columns.push(ROWID);
  }
  const single = (query: string): string => statements.rows<[string]>(query)[0]?.[0] ?? "";
  return {
    file: single("SELECT file FROM pragma_database_list WHERE name = 'main'"),
    charset: single("SELECT encoding FROM pragma_encoding").toLowerCase() as Charset,
    name,
    isView: type === "view",
    resolvesConflicts: /\bON\s+CONFLICT\b/i.test(sql),
    ...chooseColumns(quote(name), columns, wanted),
  };
}

function columnsOf(statements: Statements, table: string): Column[] {
  const unique = statements.rows<[string | null]>(UNIQUE_COLUMNS, table).flat();
  const rows = statements.rows<[name: string, type: string, notNull: bigint, placeInKey: bigint]>(
    'SELECT name, type, "notnull", pk FROM pragma_table_xinfo(?) WHERE hidden <> 1',
    table,
  );
  const compound = rows.some(([, , , placeInKey]) => placeInKey > 1n);
  return rows.map(([name, type, notNull, placeInKey]) => {
    const primary = placeInKey === 1n && !compound;
    const indexed = unique.includes(name);
    // A primary key that needs no index is the rowid. Any other may be NULL, unlike in standard SQL.
    return { name, type, primary, unique: primary || indexed, nullable: notNull === 0n && (indexed || !primary) };
  });
}
