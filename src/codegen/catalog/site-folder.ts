import { existsSync, mkdirSync, readdirSync, rmSync, rmdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { member } from "../../engine/json/value.js";
import { readJsonFile, shortPath } from "../../system/text-files.js";
import { addresses } from "./addresses.js";

/** What marks an `index.json` as a catalog's, and the version of its layout. */
export const STAMP = { generator: "schemachain", format: 1 };

/** Writes a site over the one that an earlier run left. Files that no run wrote are neither replaced nor removed. */
export function writeSite(folder: string, files: ReadonlyMap<string, string>): void {
  const own = writtenBefore(folder);
  const foreign = [...files.keys()].find((file) => !own.has(file) && existsSync(path.join(folder, file)));
  if (foreign !== undefined) throw notOurs(path.join(folder, foreign));
  for (const file of own) if (!files.has(file)) remove(folder, file);
  // The list goes first, so that the next run knows the files of one that was cut short.
  for (const file of new Set([addresses.index, ...files.keys()])) {
    mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    writeFileSync(path.join(folder, file), files.get(file) ?? "");
  }
}

function notOurs(file: string): SchemachainError {
  const advice = "Move it away, or name another folder with --out.";
  return new SchemachainError(
    "BAD_OPTION",
    `${shortPath(file)} is not part of an earlier catalog, so it is kept. ${advice}`,
  );
}

function writtenBefore(folder: string): Set<string> {
  const file = path.join(folder, addresses.index);
  if (!existsSync(file)) return new Set();
  const index = readJsonFile(file);
  const files = member(index, "files");
  if (member(index, "generator") !== STAMP.generator || !Array.isArray(files)) throw notOurs(file);
  const isInside = (it: unknown): it is string =>
    typeof it === "string" && path.resolve(folder, it).startsWith(folder + path.sep);
  return new Set([addresses.index, ...files.filter(isInside)]);
}

/** Removes a file, and the folders that this leaves empty. */
function remove(folder: string, file: string): void {
  let place = path.resolve(folder, file);
  rmSync(place, { force: true });
  while ((place = path.dirname(place)) !== folder && existsSync(place) && readdirSync(place).length === 0)
    rmdirSync(place);
}
