import { setTimeout as sleep } from "node:timers/promises";
import { SchemachainError } from "../../engine/errors/error.js";
import { isolatingRefusals, refusal } from "../sql/refusals.js";
import { quote } from "../sql/table.js";
import { textOf } from "../sql/text.js";
import type { Write, WriteResult } from "../store.js";
import { isRefusal, select, type PostgresClient } from "./client.js";
import type { PostgresTable } from "./describe.js";
import { textArray } from "./text-array.js";

type Outcome = WriteResult | "locked";

/** Conditional writes that never wait for a row while they hold others, and so cannot deadlock with an application. */
export class RowWriter {
  private readonly sql: ReturnType<typeof sqlFor>;

  constructor(
    private readonly client: PostgresClient,
    private readonly table: PostgresTable,
    private readonly lockWait: number,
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
    for (const [place, reason] of await select<[number, string]>(this.client, this.sql.replace, keys, olds, bodies)) {
      outcomes[place - 1] = reason === "skipped" ? refusal("a trigger skipped the update") : (reason as Outcome);
    }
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
  const unchanged = `t.${key} = wanted.key AND t.${column}::text COLLATE "C" = wanted.old`;
  return {
    // Gives the writes that were not made. The sub-selects hide the arrays' length from the planner, which would
    // otherwise scan a table of middling size from end to end for every batch.
    replace: `WITH wanted AS (
        SELECT key::${shape.key.type}, old, body, place::int
        FROM unnest((SELECT $1::text[]), (SELECT $2::text[]), (SELECT $3::text[]))
          WITH ORDINALITY AS given(key, old, body, place)
      ), held AS (
        SELECT wanted.key, wanted.body, wanted.place FROM wanted JOIN ${table} t ON ${unchanged}
        FOR NO KEY UPDATE OF t SKIP LOCKED
      ), written AS (
        UPDATE ${table} t SET ${column} = held.body::${shape.column.type} FROM held WHERE t.${key} = held.key
        RETURNING held.place
      )
      SELECT place, CASE
          WHEN place IN (SELECT place FROM held) THEN 'skipped'
          WHEN (SELECT true FROM ${table} t WHERE ${unchanged} LIMIT 1) THEN 'locked'
          ELSE 'conflict'
        END
      FROM wanted WHERE place NOT IN (SELECT place FROM written)`,
    insert: `INSERT INTO ${table} AS t (${key}, ${column}) VALUES ($1, $2)
      ON CONFLICT (${key}) DO UPDATE SET ${column} = excluded.${column} WHERE t.${column} IS NULL RETURNING 1`,
  };
}
