import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { pruneCache } from "./cache-pruning.js";

export function cacheFile(name: string): string {
  const { SCHEMACHAIN_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const shared = (): string => XDG_CACHE_HOME || LOCALAPPDATA || path.join(homedir(), ".cache");
  return path.join(SCHEMACHAIN_CACHE_DIR || path.join(shared(), "schemachain"), name);
}

export function writeCacheFile(name: string, content: string | Uint8Array): void {
  try {
    const file = cacheFile(name);
    const temporary = `${file}.${Math.random().toString(36).slice(2)}`;
    mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    try {
      writeFileSync(temporary, content);
      renameSync(temporary, file);
    } finally {
      rmSync(temporary, { force: true });
    }
    // Only a write makes the cache grow, so a start that finds all its entries pays nothing.
    pruneCache(path.dirname(file));
  } catch {
    // A read-only or full disk makes the next start slower, and nothing else.
  }
}
