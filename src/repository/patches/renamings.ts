import { parse } from "../../engine/json/document.js";
import { stringify } from "../../engine/json/value.js";
import { hasFormat } from "../../schemas/linking/formats.js";
import { mayAccept } from "../../schemas/reading/may-accept.js";
import type { SchemaDraft } from "./schema-draft.js";

/** The renames in one enum, which happen at once. Entries are JSON text. */
export interface Renaming {
  /** Where the enum's schema stands once the later operations have moved it. */
  pointer: string;
  /** Where it stood before the patch. */
  origin: string;
  /** Whether further renames may join. */
  isOpen: boolean;
  before: string[];
  after: string[];
  forward: [string, string][];
  backward: [string, string][];
}

/**
 * Whether the renames give one name to two values of the `old` schema, or their reverse to two values of a new one.
 *
 * @param formats whether formats are asserted
 */
export function mergesValues(
  renamings: readonly Renaming[],
  old: SchemaDraft,
  newer: SchemaDraft[],
  formats: boolean,
): boolean {
  const forward = renamings.map((it) => ({ at: it.origin, owner: it.pointer, pairs: it.forward }));
  const backward = renamings.map((it) => ({ at: it.pointer, owner: it.pointer, pairs: it.backward })).reverse();
  return merges(old, forward, formats) || newer.some((it) => merges(it, backward, formats));
}

interface Renames {
  /** The enum's schema. */
  at: string;
  owner: string;
  pairs: [string, string][];
}

/** An enum in a union shares its values' place with the other branches. */
function merges(schema: SchemaDraft, all: Renames[], formats: boolean): boolean {
  const users = all.map(({ at }) => (schema.at(at) === undefined ? [] : schema.usersOf(at)));
  const owners = [...new Set(all.map(({ owner }) => owner))];
  const unions = [...new Set(users.flat())].filter((it) => schema.readingAt(it).forks.length > 0);
  const groups = [
    ...owners.map((owner) => all.filter((it) => it.owner === owner)).map((own) => [own[0]?.at ?? "", own] as const),
    ...unions.map((union) => [union, all.filter((_, index) => users[index]?.includes(union))] as const),
  ];
  return groups.some(([pointer, together]) => {
    if (schema.at(pointer) === undefined) return false;
    const reading = schema.readingAt(pointer);
    const names = new Set(together.flatMap(({ pairs }) => pairs.flat().map(canonical)));
    const values = [...names].filter((it) => mayAccept(reading, parse(it), formats ? hasFormat : undefined));
    return new Set(values.map((it) => renamed(it, together))).size < values.length;
  });
}

/** A value that one enum has renamed is left alone by the others. */
function renamed(value: string, together: Renames[]): string {
  let name = value;
  let renamer: string | undefined;
  for (const { owner, pairs } of together) {
    const pair = pairs.find(([old]) => canonical(old) === name);
    if (pair && (renamer ?? owner) === owner) [name, renamer] = [canonical(pair[1]), owner];
  }
  return name;
}

const canonical = (json: string): string => stringify(parse(json), true);
