import { setTimeout as sleep } from "node:timers/promises";
import { SchemachainError } from "../../engine/errors/error.js";
import { isolatingRefusals, refusal, sharedKey } from "../sql/refusals.js";
import { quote } from "../sql/table.js";
import { textOf } from "../sql/text.js";
import type { Write, WriteResult, OnAltered } from "../store.js";
import { isRefusal, select, type PostgresClient } from "./client.js";
import type { PostgresTable } from "./describe.js";
import { textArray } from "./text-array.js";

type Outcome = WriteResult | "locked";

/** What the statement says of a write that was not simply made. The place 0 gives the id of its transaction. */
type Remark = [place: number, remark: "altered" | "shared" | "skipped" | "locked" | "conflict", text: string];

/** Conditional writes that never wait for a row while they hold others, and so cannot deadlock with an application. */
export class RowWriter {
  private readonly sql: ReturnType<typeof sqlFor>;

  constructor(
    private readonly client: PostgresClient,
    private readonly table: PostgresTable,
    private readonly lockWait: number,
    private readonly onAltered?: OnAltered,
  ) {
    this.sql = sqlFor(table);
  }

  async write(writes: readonly Write[]): Promise<WriteResult[]> {
    const results = new Map<Write, Outcome | undefined>();
    for (const write of writes.filter(({ expected }) => !expected)) {
      results.set(write, (await isolatingRefusals([write], () => this.insert(write), isRefusal))[0]);
    }
    const deadline = performance.now() + this.lockWait;
    let waiting = writes.filter(({ expected }) => expected);
    for (let pause = 5; waiting.length > 0; pause = Math.min(pause * 2, 250)) {
      const outcomes = await isolatingRefusals<Outcome>(waiting, (batch) => this.replace(batch), isRefusal);
      waiting.forEach((write, index) => results.set(write, outcomes[index]));
      waiting = waiting.filter((write) => results.get(write) === "locked");
      if (waiting.length === 0 || performance.now() >= deadline) break;
      await sleep(pause);
    }
    return writes.map((write) => {
      const outcome = results.get(write) ?? "conflict";
      return outcome === "locked" ? stillLocked() : outcome;
    });
  }

  private async replace(writes: readonly Write[]): Promise<Outcome[]> {
    const keys = textArray(writes.map(({ key }) => key));
    const olds = textArray(writes.map(({ expected }) => textOf(expected?.body ?? "")));
    const bodies = textArray(writes.map(({ body }) => textOf(body)));
    const outcomes = writes.map((): Outcome => "written");
    const altered = new Map<string, string>();
    let transaction: string | undefined;
    for (const [place, remark, text] of await select<Remark>(this.client, this.sql.replace, keys, olds, bodies)) {
      if (place === 0) transaction = text;
      else if (remark === "altered") altered.set(writes[place - 1]?.key ?? "", text);
      else if (remark === "shared") outcomes[place - 1] = sharedKey(this.table.name, this.table.key.name);
      else outcomes[place - 1] = remark === "skipped" ? refusal("a trigger skipped the update") : remark;
    }
    if (this.onAltered && this.table.hasLateTriggers) {
      // The rows are written, whatever becomes of this question. Without its answer, `undo` takes them for edited.
      const late = select<[string, string]>(this.client, this.sql.readBack, keys, bodies, transaction).catch(() => []);
      for (const [key, text] of await late) altered.set(key, text);
    }
    for (const [key, text] of altered) this.onAltered?.(key, text);
    return outcomes;
  }

  private async insert({ key, body }: Write): Promise<WriteResult[]> {
    if (!this.table.key.unique) return [refusal("new keys need a unique index on the key column")];
    const rows = await select(this.client, this.sql.insert, key, textOf(body));
    return [rows.length > 0 ? "written" : "conflict"];
  }
}

function stillLocked(): SchemachainError {
  return new SchemachainError(
    "CONFLICT",
    "Another transaction keeps the row locked, or a row-level policy forbids the update. It is unchanged: try again later.",
  );
}

function sqlFor({ name: table, ...shape }: PostgresTable) {
  const [key, column] = [quote(shape.key.name), quote(shape.column.name)];
  const { type } = shape.column;
  const unchanged = `t.${key} = wanted.key AND t.${column}::text COLLATE "C" = wanted.old`;
  const differs = (body: string): string =>
    type === "jsonb" ? `t.${column} <> ${body}` : `t.${column}::text COLLATE "C" <> ${body}::text`;
  return {
    // All parts see the same rows, so `held` has only keys that name one row, and `written` changes just that row. The
    // sub-selects hide the arrays' length from the planner, which would otherwise scan a table of middling size from
    // end to end for every batch.
    replace: `WITH wanted AS (
        SELECT key::${shape.key.type}, old, body, place::int
        FROM unnest((SELECT $1::text[]), (SELECT $2::text[]), (SELECT $3::text[]))
          WITH ORDINALITY AS given(key, old, body, place)
      ), shared AS (
        SELECT wanted.place FROM wanted JOIN ${table} t ON t.${key} = wanted.key GROUP BY wanted.place HAVING count(*) > 1
      ), held AS (
        SELECT wanted.key, wanted.body::${type}, wanted.place FROM wanted JOIN ${table} t ON ${unchanged}
        WHERE wanted.place NOT IN (SELECT place FROM shared) FOR NO KEY UPDATE OF t SKIP LOCKED
      ), written AS (
        UPDATE ${table} t SET ${column} = held.body FROM held WHERE t.${key} = held.key
        RETURNING held.place, CASE WHEN ${differs("held.body")} THEN t.${column}::text END AS kept
      )
      SELECT place, CASE
          WHEN place IN (SELECT place FROM shared) THEN 'shared'
          WHEN place IN (SELECT place FROM held) THEN 'skipped'
          WHEN (SELECT true FROM ${table} t WHERE ${unchanged} LIMIT 1) THEN 'locked'
          ELSE 'conflict'
        END, NULL
      FROM wanted WHERE place NOT IN (SELECT place FROM written)
      UNION ALL SELECT place, 'altered', kept FROM written WHERE kept IS NOT NULL
      ${shape.hasLateTriggers ? "UNION ALL SELECT 0, NULL, (txid_current() % 4294967296)::text" : ""}`,
    // A row whose `xmin` is that transaction is as the write and its triggers left it, and nobody else has touched it.
    readBack: `SELECT given.key, t.${column}::text
      FROM unnest((SELECT $1::text[]), (SELECT $2::text[])) AS given(key, body)
        JOIN ${table} t ON t.${key} = given.key::${shape.key.type}
      WHERE t.xmin::text = $3 AND ${differs(`given.body::${type}`)}`,
    insert: `INSERT INTO ${table} AS t (${key}, ${column}) VALUES ($1, $2)
      ON CONFLICT (${key}) DO UPDATE SET ${column} = excluded.${column} WHERE t.${column} IS NULL RETURNING 1`,
  };
}
