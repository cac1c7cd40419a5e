import { toBytes } from "../../system/atomic-files/bytes.js";
import { isolatingRefusals, refusal, sharedKey, versionNotKept } from "../sql/refusals.js";
import { textOf } from "../sql/text.js";
import type { OnAltered, Stored, Write, WriteResult } from "../store.js";
import type { SqliteTable } from "./describe.js";
import { isRefusal, type Statements } from "./driver.js";
import type { SqliteJournalTable } from "./journal-table.js";
import type { SqliteSql } from "./sql.js";
import { boundVersion, holdingOf, type Holding, type SqliteValues } from "./values.js";

const TRIGGERS = `SELECT 1 FROM sqlite_master WHERE type = 'trigger'
  UNION ALL SELECT 1 FROM sqlite_temp_master WHERE type = 'trigger' LIMIT 1`;

/** Rows by their keys: reads, and conditional writes, a batch of them in one transaction. */
export class Rows {
  journal: SqliteJournalTable | undefined;

  constructor(
    private readonly statements: Statements,
    private readonly table: SqliteTable,
    private readonly sql: SqliteSql,
    private readonly values: SqliteValues,
  ) {}

  write(writes: readonly Write[], onAltered?: OnAltered): Promise<WriteResult[]> {
    const apply = (batch: readonly Write[]): WriteResult[] => {
      const { results, altered } = (this.journal ?? this.statements).transaction(() => {
        const results = batch.map((write) => this.change(write));
        const mayDiffer = this.table.version !== undefined || this.statements.rows(TRIGGERS).length > 0;
        const doubtful = batch.filter(
          ({ expected }, at) => results[at] === "written" && (mayDiffer || expected?.revision === "jsonb"),
        );
        return { results, altered: doubtful.flatMap((write) => this.altered(write) ?? []) };
      });
      for (const { key, body } of altered) onAltered?.(key, body);
      return results;
    };
    return isolatingRefusals(writes, apply, isRefusal);
  }

  /** What the row holds, if that is not what was written. Another version takes the write back. */
  private altered({ key, body, version }: Write): Stored | undefined {
    const kept = this.find(this.sql.readBack, key, this.values.scope);
    if (kept?.version !== undefined && version !== undefined && String(kept.version) !== String(version))
      throw versionNotKept(version, kept.version);
    return kept && !toBytes(kept.body).equals(toBytes(body)) ? kept : undefined;
  }

  private find(sql: string, key: string, chosen: unknown[]): Stored | undefined {
    const [row, another] = this.statements.rows(sql, Number.MAX_SAFE_INTEGER, ...this.values.partsOf(key), ...chosen);
    if (another) throw sharedKey(this.sql.table, this.table.key);
    return row && ({ ...this.values.entryOf(row), key } as Stored);
  }

  read(key: string): Stored | undefined {
    return this.find(this.sql.read, key, this.values.chosen);
  }

  private change(write: Write): WriteResult {
    const { key, expected } = write;
    if (this.rowsChangedBy(write) > 0) return "written";
    const row = [...this.values.partsOf(key), ...this.values.chosen];
    if (this.statements.rows(this.sql.rowsOfKey, ...row).length > 1) return sharedKey(this.sql.table, this.table.key);
    const now = expected && this.read(key);
    return now && toBytes(now.body).equals(toBytes(expected.body)) && now.version === expected.version
      ? refusal("a trigger skipped the update")
      : "conflict";
  }

  private rowsChangedBy({ key, body, expected, version = expected?.version ?? null }: Write): number {
    const { statements, table, values } = this;
    const holding = expected ? ((expected.revision ?? "text") as Holding) : this.holdingOfNewRows();
    const { replace, fill, insert } = this.sql.writes[holding];
    const value = holding === "blob" ? Buffer.from(body) : textOf(body);
    const parts = values.partsOf(key);
    const row = [...parts, ...values.chosen];
    const [newVersion, oldVersion] = [version, expected?.version ?? null].map((it) =>
      table.version ? [boundVersion(it)] : [],
    ) as [unknown[], unknown[]];
    const update = [value, ...newVersion, ...row, ...row];
    if (expected) {
      const old = typeof expected.body === "object" ? Buffer.from(expected.body) : expected.body;
      return statements.run(replace, ...update, old, ...oldVersion);
    }
    const others = values.chosen.filter((_, at) => !table.key.some((it) => it === table.where[at]?.column));
    const changed =
      statements.run(fill, ...update) + statements.run(insert, value, ...parts, ...others, ...newVersion, ...row);
    if (changed > 0 && statements.rows(this.sql.rowsOfKey, ...row).length === 0)
      throw refusal("its key does not fit --where");
    return changed;
  }

  /** JSONB has no type of its own, so only the rows that are there can tell whether a table uses it. */
  private holdingOfNewRows(): Holding {
    if (holdingOf(this.statements.rows(this.sql.firstHolding)[0]?.[0]) === "jsonb") return "jsonb";
    return /BLOB/i.test(this.table.column.type) ? "blob" : "text";
  }
}
