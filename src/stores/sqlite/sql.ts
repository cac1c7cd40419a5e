import { quote } from "../sql/names.js";
import { pagedParts, type Column, type Condition } from "../sql/table.js";
import type { SqliteTable } from "./describe.js";
import type { Holding } from "./values.js";

const nameOf = ({ name }: Column): string => quote(name);
const columnOf = ({ column }: Condition): Column => column;
const equalTo = (columns: Column[]): string => columns.map((it) => `${nameOf(it)} = ?`).join(" AND ") || "1";

/** Text is always fetched as bytes: the drivers cut it at a NUL, replace bad UTF-8, or abort the process. */
function fetched(column: Column): string {
  const name = nameOf(column);
  return `iif(typeof(${name}) = 'text', CAST(${name} AS BLOB), ${name}), typeof(${name}) = 'text'`;
}

export type SqliteSql = ReturnType<typeof sqlFor>;

/** The statements for a table. A "row" is bound as the parts of its key, and then the values of `where`. */
export function sqlFor(shape: SqliteTable) {
  const { key, version } = shape;
  const [table, column] = [quote(shape.name), nameOf(shape.column)];
  const filtered = shape.where.map(columnOf);
  const isRow = equalTo([...key, ...filtered]);
  const paged = pagedParts(shape).flatMap((at) => key[at] ?? []);
  const order = paged.map(nameOf).join();

  // A few short texts, such as `[1234]`, are sound JSONB too.
  const isJsonb = `json_valid(${column}, 8) AND NOT json_valid(CAST(${column} AS TEXT), 1)`;
  const holding = `CASE WHEN typeof(${column}) <> 'blob' THEN 0 WHEN ${isJsonb} THEN 2 ELSE 1 END`;
  const bytes = `CAST(iif(${holding} = 2, json(${column}), ${column}) AS BLOB)`;
  const size = `octet_length(${column})`;
  const fields = [...key.map(fetched), `iif(${size} > ?, ${size}, ${bytes})`, holding, version ? fetched(version) : []];
  const select = `SELECT ${fields.flat().join()} FROM ${table} WHERE ${column} IS NOT NULL`;

  // Only where needed, since this also overrides an OR REPLACE inside the table's triggers.
  const policy = shape.resolvesConflicts ? "OR ABORT" : "";
  const isAlone = `(SELECT count(*) FROM ${table} WHERE ${isRow}) = 1`;
  const sameVersion = version ? `AND ${nameOf(version)} IS ? COLLATE BINARY` : "";
  const inserted = [...key, ...filtered.filter((it) => !key.includes(it)), ...(version ? [version] : [])];
  const writesOf = (value: string) => {
    const update = `UPDATE ${policy} ${table} SET ${column} = ${value}${version ? `, ${nameOf(version)} = ?` : ""}
      WHERE ${isRow} AND ${isAlone}`;
    return {
      replace: `${update} AND ${bytes} = CAST(? AS BLOB) ${sameVersion}`,
      fill: `${update} AND ${column} IS NULL`,
      insert: `INSERT ${policy} INTO ${table} (${column}, ${inserted.map(nameOf).join()})
        SELECT ${value}${", ?".repeat(inserted.length)} WHERE NOT EXISTS (SELECT 1 FROM ${table} WHERE ${isRow})`,
    };
  };
  const writes: Record<Holding, ReturnType<typeof writesOf>> = {
    text: writesOf("?"),
    blob: writesOf("?"),
    jsonb: writesOf("jsonb(?)"),
  };

  return {
    table,
    order,
    select,
    /** SQLite knows a size without reading the value. */
    sizes: `SELECT ${size} FROM ${table} WHERE ${column} IS NOT NULL`,
    writes,
    isChosen: equalTo(filtered),
    scopeFields: shape.scope.map(({ column }) => `hex(${nameOf(column)})`).join(),
    keyFields: key.map(fetched).join(),
    // The plus keeps the planner from taking this for the start of a range, and reading every page from the top.
    hasKey: paged.map((it) => `+${nameOf(it)} IS NOT NULL`).join(" AND "),
    compared: (operator: ">" | "<="): string => `(${order}) ${operator} (${paged.map(() => "?").join()})`,
    read: `${select} AND ${isRow} LIMIT 2`,
    /** With the values of `scope`: the row that was written may no longer fit all of `where`. */
    readBack: `${select} AND ${equalTo([...key, ...shape.scope.map(columnOf)])} LIMIT 2`,
    rowsOfKey: `SELECT 1 FROM ${table} WHERE ${isRow} LIMIT 2`,
    firstHolding: `SELECT ${holding} FROM ${table} WHERE ${column} IS NOT NULL LIMIT 1`,
  };
}
