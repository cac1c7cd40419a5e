/* The fields that a document holds for other views than the one from which its steps start. */
import type { Version } from "../chain/lineage.js";
import { valueAt } from "../json/pointer.js";
import { isObject } from "../json/value.js";
import { onlyIn } from "./merge.js";
import type { Viewed } from "./viewed.js";

/** The paths of the fields that one of the `versions` declares, and none of the `others`. */
export function fieldsBeyond(viewed: Viewed, versions: readonly Version[], others: readonly Version[]): string[][] {
  const known = others.map((it) => viewed.fields(it));
  return versions.flatMap((version) => {
    if (others.includes(version)) return [];
    const fields = viewed.fields(version);
    return onlyIn(fields, known, fields);
  });
}

/**
 * The fields of `to` that stand there for a listed version on the far side of `from`. As `from` does without them, `to`
 * has taken their names anew, and may mean something else.
 */
export function reusedFields(viewed: Viewed, from: Version, to: Version): { path: string[]; owner: Version }[] {
  const isBetween = (first: Version, last: Version): boolean => from.ancestors.has(first) && last.ancestors.has(from);
  const owners = viewed.listed.filter((it) => isBetween(it, to) || isBetween(to, it));
  if (owners.length === 0) return [];
  const branches = viewed.listed.filter((it) => !it.ancestors.has(from) && !from.ancestors.has(it));
  return fieldsBeyond(viewed, [to], [from, ...branches]).flatMap((path) => {
    const owner = owners.find((it) => valueAt(viewed.fields(it), path) !== undefined);
    return owner ? { path, owner } : [];
  });
}

/** Deletes members from a document, and returns it. */
export function strip<Document>(document: Document, paths: readonly string[][]): Document {
  for (const path of paths) {
    const holder = valueAt(document, path.slice(0, -1));
    if (isObject(holder)) Reflect.deleteProperty(holder, path.at(-1) ?? "");
  }
  return document;
}

export const isWithin = (path: readonly string[], outer: readonly string[]): boolean =>
  outer.every((key, at) => path[at] === key);
