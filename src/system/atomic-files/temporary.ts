import { readdirSync, rmSync, statSync } from "node:fs";
import path from "node:path";
import { isRunning, thisProcess } from "../processes.js";

const NAME = /^\.schemachain-(\w+-\d+-\w+)-\w+\.tmp$/;
const swept = new Set<string>();

export function isTemporary(name: string): boolean {
  return NAME.test(name);
}

/** A name beside `file`, on the same file system, that says which process made it. */
export function temporaryBeside(file: string): string {
  const folder = path.dirname(file);
  if (!swept.has(folder)) sweep(folder);
  return path.join(folder, `.schemachain-${thisProcess}-${Math.random().toString(36).slice(2)}.tmp`);
}

/** Removes the temporary files that killed runs left in a folder. */
export function sweep(folder: string): void {
  swept.add(folder);
  try {
    for (const name of readdirSync(folder)) {
      const owner = NAME.exec(name)?.[1];
      const file = owner && path.join(folder, name);
      const changed = file && statSync(file, { throwIfNoEntry: false })?.ctimeMs;
      if (changed && !isRunning(owner, changed)) rmSync(file, { force: true });
    }
  } catch {
    // If the folder cannot be changed, the write that follows says so.
  }
}
