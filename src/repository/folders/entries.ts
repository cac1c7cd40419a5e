import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { codeOf } from "../../engine/errors/error.js";

function entries(folder: string) {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    if (codeOf(error) === "ENOENT") return [];
    throw error;
  }
}

/** The folders in `folder`, sorted, less hidden ones and those that start with `_`. */
export function subfolders(folder: string): string[] {
  const leadsToFolder = (name: string) => statSync(path.join(folder, name), { throwIfNoEntry: false })?.isDirectory();
  return entries(folder)
    .filter((entry) => entry.isDirectory() || (entry.isSymbolicLink() && leadsToFolder(entry.name)))
    .map((entry) => entry.name)
    .filter((name) => !/^[._]|^node_modules$/.test(name))
    .sort();
}

/** The path of `name` in `folder`, in whichever case it was saved, as on Windows and macOS. */
export function fileIn(folder: string, name: string): string | undefined {
  const names = entries(folder).map((entry) => entry.name);
  const found = names.includes(name) ? name : names.find((it) => it.toLowerCase() === name);
  return found === undefined ? undefined : path.join(folder, found);
}
