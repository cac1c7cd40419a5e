import { existsSync } from "node:fs";
import path from "node:path";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { writeDurably } from "../../system/atomic-files/draft.js";
import { parse } from "../../engine/json/document.js";
import { isObject, member } from "../../engine/json/value.js";
import { readTextFile } from "../../system/text-files.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";

export const LOCK_FILE = "schemachain.lock";
const LOCK_VERSION = 1;

export interface Lock {
  /** The labels of the frozen versions, by type. */
  versions: Map<string, string[]>;
  /** Checksums, by path from the repository's root. */
  files: Map<string, string>;
  /** False for a lock from before `type.json` was frozen, in which its absence says nothing. */
  coversSettings: boolean;
}

/** Undefined only where there is no lock. One that cannot be understood throws `BAD_REPOSITORY`. */
export function readLock({ root }: RepositoryFolder): Lock | undefined {
  const file = path.join(root, LOCK_FILE);
  if (!existsSync(file)) return undefined;
  let written: unknown;
  try {
    written = readTextFile(file, parse);
  } catch (error) {
    throw damaged(messageOf((error as Error).cause));
  }
  const version = member(written, "lockVersion");
  if (typeof version === "number" && version > LOCK_VERSION) {
    const problem = `${LOCK_FILE} has format ${version}, and this release reads format ${LOCK_VERSION}`;
    throw new SchemachainError("BAD_REPOSITORY", `${problem}. Update schemachain.`);
  }
  if (version !== LOCK_VERSION) throw damaged('Its "lockVersion" is missing or malformed.');
  const [versions, files] = [section(written, "versions", isLabels), section(written, "files", isChecksum)];
  return { versions, files, coversSettings: member(written, "coversSettings") === true };
}

/** Keys are sorted, so that the lock merges well and is the same on every machine. */
export async function writeLock({ root }: RepositoryFolder, { versions, files, coversSettings }: Lock): Promise<void> {
  const sorted = <T>(map: Map<string, T>) => Object.fromEntries([...map].sort(([a], [b]) => (a < b ? -1 : 1)));
  const written = { lockVersion: LOCK_VERSION, coversSettings, versions: sorted(versions), files: sorted(files) };
  await writeDurably(path.join(root, LOCK_FILE), `${JSON.stringify(written, undefined, 2)}\n`);
}

const isLabels = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((label) => typeof label === "string");
const isChecksum = (value: unknown): value is string => typeof value === "string" && /^sha256:[\da-f]{64}$/.test(value);

function section<T>(lock: unknown, name: string, isEntry: (value: unknown) => value is T): Map<string, T> {
  const entries = member(lock, name);
  if (!isObject(entries) || !Object.values(entries).every(isEntry)) throw damaged(`Its "${name}" are malformed.`);
  return new Map(Object.entries(entries as Record<string, T>));
}

function damaged(problem: string): SchemachainError {
  const advice = "Restore it from version control, or delete it and freeze again.";
  return new SchemachainError("BAD_REPOSITORY", `${LOCK_FILE} cannot be read. ${problem} ${advice}`);
}
