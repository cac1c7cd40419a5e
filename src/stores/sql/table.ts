import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import type { Location } from "../location.js";
import type { StoreAddress } from "../store.js";
import { quote } from "./names.js";
import { isKeyPart } from "./row-keys.js";

/** Where in a database the documents are. */
export interface TableOptions {
  table: string;
  /** The column that identifies a row, or several as `"tenant,id"`. The values must be unique and not null. */
  key: string;
  /** The column that holds the documents. */
  column: string;
  /** Only the rows that have these values in these columns are read and written. */
  where?: Readonly<Record<string, string | number>>;
  /** The column that holds each document's version. It is written together with the document. */
  versionColumn?: string;
}

export interface Column {
  name: string;
  type: string;
  nullable: boolean;
}

export interface Condition<T = Column> {
  column: T;
  value: string;
}

/** What each column is for. */
export interface Layout<T extends Column = Column> {
  key: T[];
  /** The key as an address spells it. */
  keyNames: string;
  column: T;
  version: T | undefined;
  where: Condition<T>[];
  /** The part of `where` without which a key might name several rows. */
  scope: Condition<T>[];
  /** The columns of an index that keeps keys unique in that scope. */
  index: string[] | undefined;
}

/** The options as an address holds them: with those only that are given. */
export function plainOptions({ table, key, column, where, versionColumn }: TableOptions): TableOptions {
  const conditions = conditionsIn(where);
  return {
    table,
    key,
    column,
    ...(conditions.length > 0 && { where: Object.fromEntries(conditions) }),
    ...(versionColumn !== undefined && { versionColumn }),
  };
}

/** A value that is missing must not widen the choice to all rows. */
export function conditionsIn(where: StoreAddress["where"] = {}): [column: string, value: string][] {
  const entries = Object.entries(where);
  if (Object.prototype.toString.call(where) === "[object Object]" && entries.every(([, value]) => isKeyPart(value)))
    return entries.map(([name, value]): [string, string] => [name, String(value)]).sort(([a], [b]) => (a < b ? -1 : 1));
  throw new SchemachainError("BAD_OPTION", '"where" takes an object with a string or a number for each column.');
}

export function optionsOf(table: string, { keyNames, column, where, version }: Layout): TableOptions {
  return plainOptions({
    table,
    key: keyNames,
    column: column.name,
    where: Object.fromEntries(where.map(({ column, value }) => [column.name, value])),
    versionColumn: version?.name,
  });
}

/** What follows the database in a store's `id`. */
export function titleOf({ table, key, column, where, versionColumn }: TableOptions): string {
  const conditions = conditionsIn(where).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  const columns = [key, column, versionColumn ?? []].flat().join(", ");
  return `${table}(${columns})${conditions.length > 0 ? ` where ${conditions.join(" and ")}` : ""}`;
}

/** What follows the database in a store's `identity`: a filter belongs to it only where keys depend on that. */
export function identityIn(table: string, layout: Layout): string {
  return titleOf(optionsOf(table, { ...layout, where: layout.scope }));
}

/** @param held the values of `scope` as a row has them, since `--where` may spell each in many ways */
export function locationIn(table: string, { key, column, scope }: Layout, held?: readonly string[]): Location {
  return {
    name: `${table}(${column.name})`,
    keyedBy: [...scope.map(({ column }) => column), ...key].map(({ name }) => name),
    ...(scope.length > 0 && {
      fixed: scope.length,
      prefix: JSON.stringify(held ?? scope.map(({ value }) => String(value))),
    }),
  };
}

/** Where in the key the columns stand by which rows are paged. With one that `where` fixes, each page would scan. */
export function pagedParts({ key, where }: Layout): number[] {
  const all = [...key.keys()];
  const free = all.filter((at) => !where.some(({ column }) => column === key[at]));
  return free.length > 0 ? free : all;
}

export function noTable(wanted: string | undefined, tables: readonly string[]): SchemachainError {
  if (wanted) {
    return new SchemachainError("BAD_SOURCE", `The database has no table "${wanted}". ${suggest(wanted, tables)}`);
  }
  const known = tables.slice(0, 12).join(", ") + (tables.length > 12 ? ", …" : "");
  return new SchemachainError("BAD_OPTION", `Name the table with --table. The database has: ${known || "none"}.`);
}

/**
 * Paging by key would pass over rows whose key is null or repeated. Where no constraint rules them out, this looks.
 *
 * @param hasRow whether `SELECT 1` from the chosen rows finds any, with this after its `WHERE … AND`
 */
export async function assertKeysIdentify(
  table: string,
  { key, column, index }: Layout,
  hasRow: (rest: string) => boolean | Promise<boolean>,
): Promise<void> {
  const names = key.map(({ name }) => quote(name));
  const refuse = (problem: string): never => {
    const advice = "Give each row a key of its own, or name the columns that are unique together, as in --key a,b.";
    throw new SchemachainError("BAD_SOURCE", `The key ${names.join(", ")} of ${table} ${problem}. ${advice}`);
  };
  const hasNull = `(${names.map((name) => `${name} IS NULL`).join(" OR ")})`;
  if (key.some(({ nullable }) => nullable) && (await hasRow(`${quote(column.name)} IS NOT NULL AND ${hasNull}`)))
    refuse("is NULL in some rows");
  if (!index && (await hasRow(`NOT ${hasNull} GROUP BY ${names.join()} HAVING count(*) > 1`))) refuse("is not unique");
}
