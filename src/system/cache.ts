import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { attempt } from "../engine/errors/attempt.js";
import { cacheFile, writeCacheFile } from "./cache-folder.js";

/** A checksum of the sources, put in by the build: entries made by another build are never read. */
declare const BUILD_ID: string;

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

/** What `make` gave for this key in any earlier process. A missing, damaged or stale entry is made again. */
export function cached(key: string, make: () => string, isFresh: (text: string) => boolean = () => true): string {
  const name = sha256(BUILD_ID + key);
  const entry = attempt(() => readFileSync(cacheFile(name), "utf8")) ?? "";
  const kept = entry.slice(64);
  if (entry.startsWith(sha256(kept)) && isFresh(kept)) return kept;
  const text = make();
  writeCacheFile(name, sha256(text) + text);
  return text;
}
