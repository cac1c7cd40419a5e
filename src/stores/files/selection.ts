import { realpathSync } from "node:fs";
import path from "node:path";
import fastGlob from "fast-glob";
import { SchemachainError } from "../../engine/errors/error.js";
import { statOf } from "../../system/atomic-files/draft.js";
import { isTemporary } from "../../system/atomic-files/temporary.js";

const DOCUMENT_FILE = /\.(?:json|ndjson|jsonl)(?:\.gz)?$/i;
const NOT_DATA = ["**/.schemachain/**", "**/.git/**"];

/** The files that a path or a glob names. */
export interface Selection {
  kind: "file" | "folder" | "glob";
  /** The folder that keys start from, as the user wrote it. */
  base: string;
  /** Sorted paths from `base`, with forward slashes. */
  keys(): string[];
}

export function select(source: string): Selection {
  const found = statOf(source);
  if (found?.isDirectory()) {
    const root = path.resolve(source);
    return { kind: "folder", base: source, keys: () => walk(root, new Set()).sort() };
  }
  if (found) return { kind: "file", base: path.dirname(source), keys: () => [path.basename(source)] };
  if (!fastGlob.isDynamicPattern(source)) {
    throw new SchemachainError("BAD_SOURCE", `There is no file or folder ${source}. Check the path.`);
  }
  const { base, pattern } = splitGlob(source);
  const options = { cwd: path.resolve(base), ignore: NOT_DATA };
  const keys = (): string[] => fastGlob.sync(pattern, options).filter((key) => !isTemporary(path.basename(key)));
  return { kind: "glob", base, keys: () => keys().sort() };
}

/** Takes the leading folders that exist as they are, so that brackets in their names stay text. */
function splitGlob(glob: string): { base: string; pattern: string } {
  const parts = glob.split(path.sep === "\\" ? /[\\/]/ : "/");
  let fixed = 0;
  const folder = (count: number): string => parts.slice(0, count).join("/") || (count > 0 ? "/" : ".");
  while (fixed < parts.length - 1 && !parts[fixed]?.includes("*") && statOf(folder(fixed + 1))?.isDirectory()) fixed++;
  return { base: folder(fixed), pattern: parts.slice(fixed).join("/") };
}

/** Follows links to folders itself, because fast-glob would go round and round in a link to a parent. */
function walk(folder: string, visited: Set<string>): string[] {
  const real = realpathSync(folder);
  if ([...visited].some((seen) => isInside(seen, real) || isInside(real, seen))) return [];
  visited.add(real);
  const ignore = [...NOT_DATA, "**/node_modules/**"];
  return fastGlob
    .sync("**", { cwd: folder, dot: true, ignore, onlyFiles: false, followSymbolicLinks: false, objectMode: true })
    .flatMap(({ path: key, dirent }) => {
      const file = path.join(folder, key);
      const entry = dirent.isSymbolicLink() ? statOf(file) : dirent;
      if (dirent.isSymbolicLink() && entry?.isDirectory()) return walk(file, visited).map((inner) => `${key}/${inner}`);
      return entry?.isFile() && DOCUMENT_FILE.test(key) ? [key] : [];
    });
}

export function isInside(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative !== ".." && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}

/** The path of `key` below `folder`. A key is text from a store, and may not lead anywhere else. */
export function below(folder: string, key: string): string {
  const file = path.join(folder, key);
  if (key !== "" && !key.includes("\0") && isInside(folder, file)) return file;
  throw new SchemachainError("BAD_SOURCE", `The key ${JSON.stringify(key)} names no file inside ${folder}.`);
}
