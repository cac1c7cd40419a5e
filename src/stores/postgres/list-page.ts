import { SchemachainError, codeOf, messageOf } from "../../engine/errors/error.js";
import { PAGE_BYTES, type Pager, type Selection } from "../sql/paging.js";
import { joinKey } from "../sql/row-keys.js";
import type { KeyRange, ListOptions, Page } from "../store.js";
import { isTimeout } from "./client.js";
import { content, field, keyText, sent, storedOf, versionText, type Query } from "./query.js";

/** Bad text or a bad cast, a limit of the server, an error that a view raises, and damage on disk. */
const FROM_A_ROW = /^(22|54|P0|XX)/;

type Row = [text: string | null, size: number, version: string | null, ...key: string[]];

export function listPage(newQuery: () => Query, pager: Pager, options: ListOptions): Promise<Page> {
  const { limit, maxSize = Number.MAX_SAFE_INTEGER, ...range } = options;
  return pager.page(limit, (count) => selectRows(newQuery(), range, count, maxSize), {
    mayComeFromRow: (error) => isTimeout(error) || FROM_A_ROW.test(codeOf(error) ?? ""),
    nextKey: () => firstKey(newQuery(), range),
  });
}

/** The server adds up the sizes, and sends no document once the page is full. */
async function selectRows(query: Query, range: KeyRange, count: number, maxSize: number): Promise<Selection> {
  const { table } = query;
  const { where, order } = query.within(range);
  const keys = table.key.map((_, at) => `page.key${at}`);
  const isFetched = `octet_length(body) <= ${query.bind(maxSize)}::float8`;
  const before = `sum(octet_length(body)) FILTER (WHERE ${isFetched})
    OVER (ORDER BY ${keys.join()} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)`;
  const rows = await query.rows<Row>(
    `SELECT CASE WHEN ${isFetched} AND coalesce(${before}, 0) < ${PAGE_BYTES} THEN ${sent(table, "body")} END,
      octet_length(body), version, ${table.key.map((it, at) => keyText(it, `page.key${at}`)).join()}
    FROM (
      SELECT ${content(table)} AS body, ${versionText(table)} AS version,
        ${table.key.map((it, at) => `${field(it)} AS key${at}`).join()}
      FROM ${table.name} t WHERE ${where} AND ${field(table.column)} IS NOT NULL
      ORDER BY ${order} LIMIT ${query.bind(count)}
    ) page ORDER BY ${keys.join()}`,
  );
  const cut = rows.findIndex(([text, size]) => text === null && size <= maxSize);
  const entries = (cut < 0 ? rows : rows.slice(0, cut)).map(([text, size, version, ...parts]) =>
    text === null ? { key: joinKey(parts), size } : storedOf(table, joinKey(parts), text, version),
  );
  return { entries, isCut: cut >= 0 };
}

async function firstKey(query: Query, range: KeyRange): Promise<string | undefined> {
  const { name, key } = query.table;
  const { where, order } = query.within(range);
  const parts = key.map((it, at) => `${keyText(it, field(it))} AS key${at}`);
  const [row] = await query
    .rows<string[]>(`SELECT ${parts.join()} FROM ${name} t WHERE ${where} ORDER BY ${order} LIMIT 1`)
    .catch((cause: unknown) => {
      if (!FROM_A_ROW.test(codeOf(cause) ?? "")) throw cause;
      const which = range.after === undefined ? "The first key" : `The key after ${range.after}`;
      const advice = "Mend that row, and run the command again.";
      throw new SchemachainError("BAD_SOURCE", `${which} of ${name} cannot be read: ${messageOf(cause)}. ${advice}`, {
        cause,
      });
    });
  return row && joinKey(row);
}
