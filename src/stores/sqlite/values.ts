import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { decodeAs } from "../../engine/json/encoding.js";
import { joinKey, splitKey } from "../sql/row-keys.js";
import type { Body, Listed, StoredVersion, VersionKind } from "../store.js";
import type { SqliteTable } from "./describe.js";
import { KeySpelling, type SqlKey } from "./keys.js";

/** How a row holds its document. A write keeps that. */
export type Holding = "text" | "blob" | "jsonb";

const HOLDINGS: readonly Holding[] = ["text", "blob", "jsonb"];
const AS_TEXT = new KeySpelling("TEXT");

/** Between the rows that `SqliteSql` selects, the values that it binds, and a store's keys, bodies and versions. */
export class SqliteValues {
  /** The values of `where`. */
  readonly chosen: SqlKey[];
  readonly scope: SqlKey[];
  private readonly spellings: KeySpelling[];

  constructor(private readonly table: SqliteTable) {
    this.spellings = table.key.map(({ type }) => new KeySpelling(type));
    const bound = (conditions: SqliteTable["where"]): SqlKey[] =>
      conditions.map(({ column, value }) => new KeySpelling(column.type).parse(value));
    this.chosen = bound(table.where);
    this.scope = bound(table.scope);
  }

  partsOf(key: string): SqlKey[] {
    const parts = splitKey(key, this.table.key);
    return this.spellings.map((spelling, at) => spelling.parse(parts[at] ?? ""));
  }

  keyOf(row: unknown[]): string {
    const parts = this.spellings.map((spelling, at) => {
      const value = row[at * 2] as SqlKey;
      if (!row[at * 2 + 1]) return spelling.spell(value);
      const text = this.decoded(value as Buffer);
      if (typeof text === "string") return spelling.spell(text);
      const problem = `The key ${spelling.spell(value)} of "${this.table.name}" is text that is not valid Unicode.`;
      throw new SchemachainError("BAD_SOURCE", `${problem} Mend it, or use --key rowid.`);
    });
    return joinKey(parts);
  }

  entryOf(row: unknown[]): Listed {
    const key = this.keyOf(row);
    const at = this.spellings.length * 2;
    const value = row[at] as Buffer | bigint;
    if (typeof value === "bigint") return { key, size: Number(value) };
    const revision = holdingOf(row[at + 1]);
    const entry = { key, body: revision === "blob" ? value : this.decoded(value), revision };
    return this.table.version ? { ...entry, version: this.versionOf(row[at + 2], row[at + 3]) } : entry;
  }

  versionOf(value: unknown, isText: unknown): StoredVersion {
    if (value === null || typeof value === "number") return value;
    if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    return AS_TEXT.spell((isText ? this.decoded(value as Buffer) : value) as SqlKey);
  }

  /** Bytes that are not text stay bytes, so that whoever parses them reports where they are wrong. */
  private decoded(bytes: Buffer): Body {
    return attempt(() => decodeAs(bytes, this.table.charset)) ?? bytes;
  }
}

export function holdingOf(code: unknown): Holding {
  return HOLDINGS[Number(code)] ?? "text";
}

/** The drivers bind every `number` as a real. */
export function boundVersion(version: StoredVersion): SqlKey | null {
  if (typeof version === "string") return AS_TEXT.parse(version);
  return version !== null && Number.isSafeInteger(version) ? BigInt(version) : version;
}

/** A column of any other type takes text as well as numbers. */
export function versionKindOf(declaredType: string): VersionKind {
  if (/INT/i.test(declaredType)) return "integers";
  return /REAL|FLOA|DOUB|NUMERIC|DECIMAL/i.test(declaredType) ? "numbers" : "text";
}
