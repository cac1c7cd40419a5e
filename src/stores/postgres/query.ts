import { quote } from "../sql/names.js";
import { splitKey } from "../sql/row-keys.js";
import { pagedParts, type Column, type Condition } from "../sql/table.js";
import type { Body, KeyRange, Stored } from "../store.js";
import { select, type PostgresClient } from "./client.js";
import type { PostgresTable } from "./describe.js";

/** A column of the table, which every statement calls `t`. */
export function field({ name }: Column): string {
  return `t.${quote(name)}`;
}

/** One statement on a table, as it is put together. Values reach it only through `bind`. */
export class Query {
  private readonly values: unknown[] = [];

  constructor(
    private readonly client: PostgresClient,
    readonly table: PostgresTable,
  ) {}

  bind(value: unknown): string {
    return `$${this.values.push(value)}`;
  }

  rows<Row extends unknown[]>(sql: string): Promise<Row[]> {
    return select<Row>(this.client, sql, ...this.values);
  }

  /** The condition for the rows that `where` chooses. */
  chosen(conditions: readonly Condition[] = this.table.where): string {
    return conditions.map(({ column, value }) => `${field(column)} = ${this.bind(value)}`).join(" AND ") || "true";
  }

  /** The condition for the chosen row with this key. */
  isRow(key: string): string {
    const parts = splitKey(key, this.table.key);
    return this.chosen([
      ...this.table.key.map((column, at) => ({ column, value: parts[at] ?? "" })),
      ...this.table.where,
    ]);
  }

  /** The condition for the chosen rows in a range, and their order. */
  within({ after, until }: KeyRange): { where: string; order: string } {
    const paged = pagedParts(this.table);
    const pagedOf = <T>(all: T[]): T[] => all.filter((_, at) => paged.includes(at));
    const fields = pagedOf(this.table.key).map(field);
    const compared = (operator: string, key: string | undefined): string[] => {
      if (key === undefined) return [];
      const bounds = pagedOf(splitKey(key, this.table.key)).map((part) => this.bind(part));
      return [`(${fields.join()}) ${operator} (${bounds.join()})`];
    };
    const hasKey = fields.map((it) => `${it} IS NOT NULL`);
    const conditions = [this.chosen(), ...hasKey, ...compared(">", after), ...compared("<=", until)];
    return { where: conditions.join(" AND "), order: fields.join() };
  }
}

/** A part of a key as text. A time is in ISO form and UTC, so that no session's settings make it name another row. */
export function keyText({ type }: Column, value: string): string {
  const iso = (time: string): string => `replace(to_json(${time}) #>> '{}', 'T', ' ')`;
  if (type === "date" || type === "timestamp without time zone") return iso(value);
  if (type !== "timestamp with time zone") return `${value}::text`;
  return `regexp_replace(${iso(`${value} AT TIME ZONE 'UTC'`)}, '([0-9])( BC)?$', E'\\\\1+00\\\\2')`;
}

/** The document as it is stored: as text, or as bytes. */
export function content({ column }: PostgresTable): string {
  return column.type === "bytea" ? field(column) : `${field(column)}::text`;
}

/** Bytes cross the wire as text too, whatever parsers the application has given its driver. */
export function sent({ column }: PostgresTable, content: string): string {
  return column.type === "bytea" ? `encode(${content}, 'base64')` : content;
}

export function received({ column }: PostgresTable, text: string): Body {
  return column.type === "bytea" ? Buffer.from(text, "base64") : text;
}

export function versionText({ version }: PostgresTable): string {
  return version ? `${field(version)}::text` : "NULL::text";
}

export function storedOf(table: PostgresTable, key: string, text: string, version: string | null): Stored {
  return { key, body: received(table, text), ...(table.version && { version }) };
}
