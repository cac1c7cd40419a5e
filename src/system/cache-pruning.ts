import { closeSync, lstatSync, openSync, readSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { attempt } from "../engine/errors/attempt.js";

const HOUR_MS = 3_600_000;
const KEPT_MS = 30 * 24 * HOUR_MS;
const MOST_BYTES = 256 * 2 ** 20;
/** Most entries are tiny, and each takes a block of the disk. */
const BLOCK = 4096;
const STAMP = "schemachain-pruned";

/** A checksum, or the name of some byte code. With an ending, it is still being written. */
const ENTRY = /^(?:(?<text>[\da-f]{64})|(?:cli|thread-main)-[a-z]*-v\d+\.\d+\.[\w-]+-\d+-\d+)(?<draft>\.[\da-z]+)?$/;

/**
 * Removes what has not been used for long, and then the least recently used until the rest fits; once an hour at most.
 * It takes no lock: an entry is read whole and checked, and a process that misses one makes it again.
 */
export function pruneCache(folder: string): void {
  const [stamp, now] = [path.join(folder, STAMP), Date.now()];
  const prunedAt = lstatSync(stamp, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (Math.abs(now - prunedAt) < HOUR_MS) return;
  writeFileSync(stamp, "");
  const entries = readdirSync(folder).flatMap((name) => {
    const [file, parts] = [path.join(folder, name), ENTRY.exec(name)?.groups];
    const found = parts && lstatSync(file, { throwIfNoEntry: false });
    if (!found?.isFile()) return [];
    // File systems note a read about once a day. Where they never do, an entry is made anew once a month.
    const age = now - Math.max(found.mtimeMs, found.atimeMs);
    return { file, age, bytes: Math.ceil(found.size / BLOCK) * BLOCK, isText: !!parts?.text, isDraft: !!parts?.draft };
  });
  let total = 0;
  for (const { file, age, bytes, isText, isDraft } of entries.sort((a, b) => a.age - b.age)) {
    const stays = isDraft ? age < HOUR_MS : age < KEPT_MS && (total += bytes) <= MOST_BYTES;
    if (!stays) attempt(() => (!isText || beginsWithChecksum(file)) && rmSync(file));
  }
}

/** The folder is the user's choice, and other programs name files by their checksums too. */
function beginsWithChecksum(file: string): boolean {
  const [descriptor, start] = [openSync(file, "r"), Buffer.alloc(64)];
  try {
    readSync(descriptor, start);
    return /^[\da-f]{64}$/.test(start.toString("latin1"));
  } finally {
    closeSync(descriptor);
  }
}
