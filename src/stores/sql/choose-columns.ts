import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { byName, joinNames, splitNames } from "./names.js";
import { conditionsIn, type Column, type Layout, type TableOptions } from "./table.js";

/** What a database's catalogue says of a table. */
export interface Catalogue<T> {
  columns: readonly T[];
  /** The columns of the primary key, in its order. */
  primary: readonly string[];
  /** The columns of each index that keeps all rows apart. */
  unique: readonly string[][];
}

/** Finds the columns that the options name. One that is not named is taken only where there is a single candidate. */
export function chooseColumns<T extends Column>(
  table: string,
  { columns, primary, unique }: Catalogue<T>,
  wanted: Partial<TableOptions>,
): Layout<T> {
  const names = columns.map(({ name }) => name);
  const roles = new Map<T, string>();
  const find = (name: string): T => {
    const found = byName(name, columns, (it) => [it.name]);
    if (found) return found;
    throw new SchemachainError("BAD_SOURCE", `The table ${table} has no column "${name}". ${suggest(name, names)}`);
  };
  const take = (flag: string, name: string): T => {
    const column = find(name);
    const other = roles.get(column);
    if (other === flag) throw new SchemachainError("BAD_OPTION", `${flag} names "${column.name}" twice.`);
    // Rows may be chosen by a part of their key, which no write changes.
    if (other !== undefined && !(other === "--key" && flag === "--where"))
      throw new SchemachainError("BAD_OPTION", `${other} and ${flag} both name "${column.name}".`);
    roles.set(column, flag);
    return column;
  };
  const ask = (request: string): never => {
    throw new SchemachainError("BAD_OPTION", `${request} The table ${table} has: ${names.join(", ")}.`);
  };
  const onlyCandidate = (): string => {
    const others = columns.filter((it) => !roles.has(it) && !primary.includes(it.name));
    const json = others.filter((it) => /^jsonb?$/i.test(it.type));
    const [only, another] = json.length > 0 ? json : others;
    return only && !another ? only.name : ask("Name the column that holds the documents with --column.");
  };

  const key = (wanted.key ? splitNames(wanted.key, names) : primary).map((name) => take("--key", name));
  if (key.length === 0) ask("Name the column that identifies a row with --key, or several as --key a,b.");
  const version = wanted.versionColumn === undefined ? undefined : take("--version-column", wanted.versionColumn);
  const where = conditionsIn(wanted.where)
    .map(([name, value]) => ({ column: take("--where", name), value }))
    .sort((a, b) => columns.indexOf(a.column) - columns.indexOf(b.column));
  const column = take("--column", wanted.column || onlyCandidate());

  const keyNames = key.map(({ name }) => name);
  const indexAmong = (known: string[]) => unique.find((parts) => parts.every((name) => known.includes(name)));
  const index = indexAmong(keyNames) ?? indexAmong([...keyNames, ...where.map(({ column }) => column.name)]);
  const scope = where.filter(({ column }) => !key.includes(column) && (index?.includes(column.name) ?? true));
  return { key, keyNames: joinNames(keyNames, names), column, version, where, scope, index };
}
