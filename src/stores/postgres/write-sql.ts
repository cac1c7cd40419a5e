import { quote } from "../sql/names.js";
import { splitKey } from "../sql/row-keys.js";
import { textOf } from "../sql/text.js";
import type { Body, StoredVersion, Write } from "../store.js";
import { binaryArray } from "./binary-array.js";
import type { PostgresTable } from "./describe.js";
import { content, field, sent, versionText, type Query } from "./query.js";

/** Begins the error by which a statement takes itself back, where the version column did not keep what it was given. */
export const NOT_KEPT = "version not kept: ";

const asText = (version: StoredVersion | undefined): string | null => (version == null ? null : String(version));
const versionAfter = ({ expected, version = expected?.version }: Write): string | null => asText(version);

function bodyFor({ column }: PostgresTable, body: Body): Body {
  return column.type === "bytea" ? Buffer.from(body) : textOf(body);
}

/**
 * The writes as a table `wanted`. The sub-selects hide the arrays' length from the planner, which would otherwise scan
 * a table of middling size from end to end for every batch.
 */
function wanted(query: Query, writes: readonly Write[], withOld: boolean): string {
  const { table } = query;
  const kind = table.column.type === "bytea" ? "bytea" : "text";
  const keys = writes.map(({ key }) => splitKey(key, table.key));
  const parts: [name: string, type: string, sentAs: "text" | "bytea", values: (Body | null)[]][] = table.key.map(
    ({ type }, at) => [`key${at}`, type, "text", keys.map((key) => key[at] ?? "")],
  );
  parts.push(["body", kind, kind, writes.map(({ body }) => bodyFor(table, body))]);
  if (withOld) parts.push(["old", kind, kind, writes.map(({ expected }) => bodyFor(table, expected?.body ?? ""))]);
  if (table.version) {
    parts.push(["version", table.version.type, "text", writes.map(versionAfter)]);
    parts.push(["old_version", "text", "text", writes.map(({ expected }) => asText(expected?.version))]);
  }
  const arrays = parts.map(
    ([, , sentAs, values]) => `(SELECT ${query.bind(binaryArray(sentAs, values))}::${sentAs}[])`,
  );
  return `wanted AS (
    SELECT ${parts.map(([name, type]) => `${name}::${type}`).join()}, place::int
    FROM unnest(${arrays.join()}) WITH ORDINALITY AS given(${parts.map(([name]) => name).join()}, place)
  )`;
}

function hasKeyOf({ key }: PostgresTable, other: string): string {
  return key.map((column, at) => `${field(column)} = ${other}.key${at}`).join(" AND ");
}

/** Whether the document is these very bytes, or this very text. */
function holds(table: PostgresTable, value: string): string {
  return `${content(table)}${table.column.type === "bytea" ? "" : ' COLLATE "C"'} = ${value}`;
}

function holdsWritten(table: PostgresTable, other: string): string {
  const { column } = table;
  return column.type === "jsonb" ? `${field(column)} = ${other}.body::jsonb` : holds(table, `${other}.body`);
}

/** SQL has no way to raise an error but to cause one. A type's rounding or a trigger may have changed the version. */
function versionCheck(table: PostgresTable, written: string): string {
  if (!table.version) return "NULL::int";
  const message = `'${NOT_KEPT}' || coalesce(${versionText(table)}, 'NULL')`;
  return `CASE WHEN ${field(table.version)} IS DISTINCT FROM ${written} THEN (${message})::int END`;
}

/**
 * Gives a remark for each write that was not simply made. All parts see the same rows, so `held` has only keys that
 * name one row, and `written` changes just that row.
 */
export function replaceSql(query: Query, writes: readonly Write[]): string {
  const { table } = query;
  const { name, column, version } = table;
  const chosen = query.chosen();
  const isRow = `${hasKeyOf(table, "wanted")} AND ${chosen}`;
  const sameVersion = version ? `AND ${versionText(table)} COLLATE "C" IS NOT DISTINCT FROM wanted.old_version` : "";
  const unchanged = `${isRow} AND ${holds(table, "wanted.old")} ${sameVersion}`;
  const carried = [...table.key.map((_, at) => `wanted.key${at}`), version ? "wanted.version" : []].flat();
  return `WITH ${wanted(query, writes, true)}, shared AS (
      SELECT wanted.place FROM wanted JOIN ${name} t ON ${isRow} GROUP BY wanted.place HAVING count(*) > 1
    ), held AS (
      SELECT ${carried.join()}, wanted.body${column.type === "jsonb" ? "::jsonb" : ""}, wanted.place
      FROM wanted JOIN ${name} t ON ${unchanged}
      WHERE wanted.place NOT IN (SELECT place FROM shared) FOR NO KEY UPDATE OF t SKIP LOCKED
    ), written AS (
      UPDATE ${name} t
      SET ${quote(column.name)} = held.body::${column.type}${version ? `, ${quote(version.name)} = held.version` : ""}
      FROM held WHERE ${hasKeyOf(table, "held")} AND ${chosen}
      RETURNING held.place, ${versionCheck(table, "held.version")} AS checked,
        CASE WHEN NOT ${holdsWritten(table, "held")} THEN ${sent(table, content(table))} END AS kept
    )
    SELECT place, CASE
        WHEN place IN (SELECT place FROM shared) THEN 'shared'
        WHEN place IN (SELECT place FROM held) THEN 'skipped'
        WHEN (SELECT true FROM ${name} t WHERE ${unchanged} LIMIT 1) THEN 'locked'
        ELSE 'conflict'
      END, NULL
    FROM wanted WHERE place NOT IN (SELECT place FROM written WHERE checked IS NULL)
    UNION ALL SELECT place, 'altered', kept FROM written WHERE kept IS NOT NULL
    ${table.hasLateTriggers ? "UNION ALL SELECT 0, NULL, (txid_current() % 4294967296)::text" : ""}`;
}

/** A row whose `xmin` is that transaction is as the write and its triggers left it, and nobody else has touched it. */
export function readBackSql(query: Query, writes: readonly Write[], transaction: string | undefined): string {
  const { table } = query;
  const otherVersion = table.version ? `${field(table.version)} IS DISTINCT FROM wanted.version` : "false";
  return `WITH ${wanted(query, writes, false)}
    SELECT wanted.place, ${sent(table, content(table))}, ${otherVersion}, ${versionText(table)}
    FROM wanted JOIN ${table.name} t ON ${hasKeyOf(table, "wanted")} AND ${query.chosen(table.scope)}
    WHERE t.xmin::text = ${query.bind(transaction)} AND (NOT ${holdsWritten(table, "wanted")} OR ${otherVersion})`;
}

/** Makes a row, or gives a document to one that has none. */
export function insertSql(query: Query, write: Write, index: readonly string[]): string {
  const { table } = query;
  const { key, column, version } = table;
  const parts = splitKey(write.key, key);
  const values = new Map(table.where.map(({ column, value }): [typeof column, unknown] => [column, value]));
  const fitsWhere = key.flatMap((it, at) =>
    values.has(it) ? `${query.bind(parts[at])}::${it.type} = ${query.bind(values.get(it))}` : [],
  );
  key.forEach((it, at) => values.set(it, parts[at]));
  values.set(column, bodyFor(table, write.body));
  if (version) values.set(version, versionAfter(write));
  const names = [...values.keys()].map(({ name }) => quote(name));
  const set = [column, version ?? []].flat().map(({ name }) => `${quote(name)} = excluded.${quote(name)}`);
  const written = version ? `${query.bind(versionAfter(write))}::${version.type}` : "";
  return `INSERT INTO ${table.name} AS t (${names.join()})
    SELECT ${[...values].map(([{ type }, value]) => `${query.bind(value)}::${type}`).join()} WHERE ${fitsWhere.join(" AND ") || "true"}
    ON CONFLICT (${index.map(quote).join()}) DO UPDATE SET ${set.join()} WHERE ${field(column)} IS NULL AND ${query.isRow(write.key)}
    RETURNING ${versionCheck(table, written)}`;
}
