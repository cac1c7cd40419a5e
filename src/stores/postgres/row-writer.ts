import { setTimeout as sleep } from "node:timers/promises";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import type { Allowance } from "../sql/allowance.js";
import { isolatingRefusals, refusal, sharedKey, versionNotKept } from "../sql/refusals.js";
import type { Write, WriteResult, OnAltered } from "../store.js";
import { isRefusal, isTimeout, type PostgresClient } from "./client.js";
import type { PostgresTable } from "./describe.js";
import type { PostgresJournalTable } from "./journal-table.js";
import { Query, received } from "./query.js";
import { NOT_KEPT, insertSql, readBackSql, replaceSql } from "./write-sql.js";

type Outcome = WriteResult | "locked" | "slow";

/** What the statement says of a write that was not simply made. The place 0 gives the id of its transaction. */
type Remark = [place: number, remark: "altered" | "shared" | "skipped" | "locked" | "conflict", text: string];

/** A row that a trigger changed after the statement had written it. */
type Late = [place: number, text: string, hasOtherVersion: boolean, version: string | null];

interface Terms {
  lockWait: number;
  allowance: Allowance;
  journal?: PostgresJournalTable;
  onAltered?: OnAltered;
}

/** When this many rows in turn each run out of time, the fault is the table's and not theirs. */
const MOST_SLOW_ROWS = 3;

/** Conditional writes that never wait for a row while they hold others, and so cannot deadlock with an application. */
export class RowWriter {
  private timeout: unknown;

  constructor(
    private readonly client: PostgresClient,
    private readonly table: PostgresTable,
    private readonly terms: Terms,
  ) {}

  async write(writes: readonly Write[]): Promise<WriteResult[]> {
    const results = new Map<Write, Outcome | undefined>();
    for (const write of writes.filter(({ expected }) => !expected)) {
      results.set(write, (await isolatingRefusals([write], () => this.insert(write), isRefusal))[0]);
    }
    const deadline = performance.now() + this.terms.lockWait;
    let waiting = writes.filter(({ expected }) => expected);
    for (let pause = 5; waiting.length > 0; pause = Math.min(pause * 2, 250)) {
      await this.tryEach(waiting, results);
      waiting = waiting.filter((write) => results.get(write) === "locked" || results.get(write) === "slow");
      if (waiting.length === 0 || performance.now() >= deadline) break;
      await sleep(pause);
    }
    return writes.map((write) => {
      const outcome = results.get(write) ?? "conflict";
      if (outcome === "slow") return refusal("even alone, its update takes longer than statement_timeout");
      return outcome === "locked" ? stillLocked() : outcome;
    });
  }

  /** In batches that end within `statement_timeout`. Only a row that was tried alone stays "slow". */
  private async tryEach(writes: readonly Write[], results: Map<Write, Outcome | undefined>): Promise<void> {
    let slowRows = 0;
    for (const open = [...writes]; open.length > 0;) {
      const batch = open.splice(0, this.terms.allowance.rows);
      const outcomes = await isolatingRefusals<Outcome>(batch, (part) => this.inTime(part), isRefusal);
      batch.forEach((write, index) => results.set(write, outcomes[index]));
      const slow = batch.filter((_, index) => outcomes[index] === "slow");
      if (slow.length === 0) slowRows = 0;
      else if (batch.length > 1) open.unshift(...slow);
      else if (++slowRows === MOST_SLOW_ROWS) throw this.timeout;
    }
  }

  private async inTime(writes: readonly Write[]): Promise<Outcome[]> {
    const { allowance } = this.terms;
    try {
      const outcomes = await this.replace(writes);
      allowance.succeeded(writes.length);
      return outcomes;
    } catch (error) {
      if (!isTimeout(error)) throw error;
      this.timeout = error;
      allowance.failed(writes.length);
      return writes.map(() => "slow");
    }
  }

  private async replace(writes: readonly Write[]): Promise<Outcome[]> {
    const { journal, onAltered } = this.terms;
    const { table } = this;
    const outcomes = writes.map((): Outcome => "written");
    const altered = new Map<number, [text: string, version?: string | null]>();
    let transaction: string | undefined;
    for (const [place, remark, text] of await this.ask<Remark>(writes, (query) => replaceSql(query, writes), journal)) {
      if (place === 0) transaction = text;
      else if (remark === "altered") altered.set(place, [text]);
      else if (remark === "shared") outcomes[place - 1] = sharedKey(table.name, table.key);
      else outcomes[place - 1] = remark === "skipped" ? refusal("a trigger skipped the update") : remark;
    }
    if (onAltered && table.hasLateTriggers) {
      // The rows are written, whatever becomes of this question. Without its answer, `undo` takes them for edited.
      const late = this.ask<Late>(writes, (query) => readBackSql(query, writes, transaction)).catch(() => []);
      for (const [place, text, hasOtherVersion, version] of await late)
        altered.set(place, [text, hasOtherVersion ? version : undefined]);
    }
    for (const [place, [text, version]] of altered)
      onAltered?.(writes[place - 1]?.key ?? "", received(table, text), version);
    return outcomes;
  }

  private async insert(write: Write): Promise<WriteResult[]> {
    const { name, index } = this.table;
    if (!index) return [refusal("new keys need a unique index on the key's columns")];
    if ((await this.ask([write], (query) => insertSql(query, write, index))).length > 0) return ["written"];
    const found = await this.ask([write], (query) => `SELECT 1 FROM ${name} t WHERE ${query.isRow(write.key)}`);
    // With one column and no filter, the row that was in the way can only have been deleted since.
    const isPlain = this.table.key.length === 1 && this.table.where.length === 0;
    return [found.length > 0 || isPlain ? "conflict" : refusal("its key does not fit --where, or another row has it")];
  }

  private async ask<Row extends unknown[]>(
    writes: readonly Write[],
    sqlOf: (query: Query) => string,
    journal?: PostgresJournalTable,
  ): Promise<Row[]> {
    const query = new Query(this.client, this.table);
    try {
      const sql = sqlOf(query);
      return await (journal ? journal.alongWith<Row>(query, sql) : query.rows<Row>(sql));
    } catch (error) {
      const kept = new RegExp(`${NOT_KEPT}([^"»]*)`).exec(messageOf(error))?.[1];
      throw kept === undefined ? error : versionNotKept(writes[0]?.version, kept.trim());
    }
  }
}

function stillLocked(): SchemachainError {
  return new SchemachainError(
    "CONFLICT",
    "Another transaction keeps the row locked, or a row-level policy forbids the update. It is unchanged: try again later.",
  );
}
