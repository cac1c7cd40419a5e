import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";

/** A checksum of the sources, put in by the build: entries made by another build are never read. */
declare const BUILD_ID: string;

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

function entryFile(key: string): string {
  const { SCHEMACHAIN_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const shared = (): string => XDG_CACHE_HOME || LOCALAPPDATA || path.join(homedir(), ".cache");
  return path.join(SCHEMACHAIN_CACHE_DIR || path.join(shared(), "schemachain"), sha256(BUILD_ID + key));
}

function readEntry(key: string): string | undefined {
  try {
    const entry = readFileSync(entryFile(key), "utf8");
    return entry.startsWith(sha256(entry.slice(64))) ? entry.slice(64) : undefined;
  } catch {
    return undefined;
  }
}

function writeEntry(key: string, text: string): void {
  try {
    const file = entryFile(key);
    const temporary = `${file}.${Math.random().toString(36).slice(2)}`;
    mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(temporary, sha256(text) + text);
    renameSync(temporary, file);
  } catch {
    // A read-only or full disk makes the next start slower, and nothing else.
  }
}

/** What `make` gave for this key in any earlier process. A missing, damaged or stale entry is made again. */
export function cached(key: string, make: () => string, isFresh: (text: string) => boolean = () => true): string {
  const kept = readEntry(key);
  if (kept !== undefined && isFresh(kept)) return kept;
  const text = make();
  writeEntry(key, text);
  return text;
}
