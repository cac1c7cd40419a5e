import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { cacheFile, writeCacheFile } from "./cache-folder.js";

/** A checksum of the sources, put in by the build: entries made by another build are never read. */
declare const BUILD_ID: string;

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

function readEntry(name: string): string | undefined {
  try {
    const entry = readFileSync(cacheFile(name), "utf8");
    return entry.startsWith(sha256(entry.slice(64))) ? entry.slice(64) : undefined;
  } catch {
    return undefined;
  }
}

/** What `make` gave for this key in any earlier process. A missing, damaged or stale entry is made again. */
export function cached(key: string, make: () => string, isFresh: (text: string) => boolean = () => true): string {
  const name = sha256(BUILD_ID + key);
  const kept = readEntry(name);
  if (kept !== undefined && isFresh(kept)) return kept;
  const text = make();
  writeCacheFile(name, sha256(text) + text);
  return text;
}
