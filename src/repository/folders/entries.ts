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

/** The paths of those `names` that are in `folder`, in whichever case they were saved, as on Windows and macOS. */
export function filesIn(folder: string, names: readonly string[]): string[] {
  const present = entries(folder).map((entry) => entry.name);
  return names
    .flatMap((name) => (present.includes(name) ? name : (present.find((it) => it.toLowerCase() === name) ?? [])))
    .map((found) => path.join(folder, found));
}

export function fileIn(folder: string, name: string): string | undefined {
  return filesIn(folder, [name])[0];
}
