import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";

/** Where in a database the documents are. */
export interface TableOptions {
  table: string;
  /** The column that identifies a row. Its values must be unique and not null. */
  key: string;
  /** The column that holds the documents. */
  column: string;
}

export interface Column {
  name: string;
  type: string;
  /** Whether it is the whole primary key. */
  primary: boolean;
  /** Whether an index keeps it unique by itself. */
  unique: boolean;
  nullable: boolean;
}

export function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

/** The candidate spelled exactly so, or else the only one that differs in case alone. */
export function byName<T>(wanted: string, candidates: readonly T[], names: (candidate: T) => string[]): T | undefined {
  const folded = candidates.filter((it) => names(it).some((name) => name.toLowerCase() === wanted.toLowerCase()));
  return folded.find((it) => names(it).includes(wanted)) ?? (folded.length === 1 ? folded[0] : undefined);
}

export function noTable(wanted: string | undefined, tables: readonly string[]): SchemachainError {
  if (wanted) {
    return new SchemachainError("BAD_SOURCE", `The database has no table "${wanted}". ${suggest(wanted, tables)}`);
  }
  const known = tables.slice(0, 12).join(", ") + (tables.length > 12 ? ", …" : "");
  return new SchemachainError("BAD_OPTION", `Name the table with --table. The database has: ${known || "none"}.`);
}

/** Finds the key and the document column. One that is not named is taken only where there is a single candidate. */
export function chooseColumns<T extends Column>(
  table: string,
  columns: readonly T[],
  wanted: Partial<TableOptions>,
): { key: T; column: T } {
  const names = columns.map(({ name }) => name);
  const choose = (name: string | undefined, candidates: T[], request: string): T => {
    const [only, another] = candidates;
    if (!name && only && !another) return only;
    if (!name) throw new SchemachainError("BAD_OPTION", `${request} The table ${table} has: ${names.join(", ")}.`);
    const found = byName(name, columns, (it) => [it.name]);
    if (found) return found;
    throw new SchemachainError("BAD_SOURCE", `The table ${table} has no column "${name}". ${suggest(name, names)}`);
  };
  const primary = columns.filter((it) => it.primary);
  const key = choose(wanted.key, primary, "Name the column that identifies a row with --key.");
  const others = columns.filter((it) => it !== key && !it.primary);
  const json = others.filter((it) => /^jsonb?$/i.test(it.type));
  const candidates = json.length > 0 ? json : others;
  const column = choose(wanted.column, candidates, "Name the column that holds the documents with --column.");
  if (key === column) throw new SchemachainError("BAD_OPTION", `--key and --column both name "${key.name}".`);
  return { key, column };
}

/** Paging by key would pass over rows whose key is null or repeated. Where no constraint rules them out, this looks. */
export async function assertKeysIdentify(
  { table, key, column }: { table: string; key: Column; column: Column },
  hasRow: (sql: string) => boolean | Promise<boolean>,
): Promise<void> {
  const name = quote(key.name);
  const documents = `SELECT 1 FROM ${table} WHERE ${quote(column.name)} IS NOT NULL`;
  const refuse = (problem: string): never => {
    const advice = "Give each row a key of its own, or name a unique column with --key.";
    throw new SchemachainError("BAD_SOURCE", `The key ${name} of ${table} ${problem}. ${advice}`);
  };
  if (key.nullable && (await hasRow(`${documents} AND ${name} IS NULL LIMIT 1`))) refuse("is NULL in some rows");
  const repeated = `SELECT 1 FROM ${table} WHERE ${name} IS NOT NULL GROUP BY ${name} HAVING count(*) > 1 LIMIT 1`;
  if (!key.unique && (await hasRow(repeated))) refuse("is not unique");
}
