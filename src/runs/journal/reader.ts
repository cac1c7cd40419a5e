import { createHash } from "node:crypto";
import { closeSync, openSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { sameValue } from "../../stores/same-value.js";
import type { Body } from "../../stores/store.js";
import { statOf } from "../../system/atomic-files/draft.js";
import { readChunks } from "../../system/atomic-files/read-chunks.js";
import type { Journal } from "./folder.js";
import { hashOf, readFrame, type FileEntry, type ReadFrame, type FramePlace } from "./format.js";

interface Overwritten {
  key: string;
  /** Whether an earlier `undo` has put it back. */
  isRestored: boolean;
}

/** A value that a run was about to overwrite. */
export interface Original extends Overwritten {
  body: Body;
  /** Whether a stored value is the one that the run left. */
  wasWritten(body: Body): boolean;
}

/** A streamed file that a run was about to replace. */
export interface OriginalFile extends Overwritten, FileEntry {
  /** The path of the original's copy. */
  copy: string;
}

export interface Change {
  frame: FramePlace;
  originals: Original[];
  file?: OriginalFile;
}

interface Bookmark extends FramePlace {
  at: number;
  /** The frames that say what came of this one. They are read only when it is, which keeps memory flat. */
  sequels: FramePlace[];
}

/** The changes of a run, the latest first. All logs are checked before the first is given. */
export function* changesOf(journal: Journal): Generator<Change> {
  const frameAt = ({ log, offset }: FramePlace): ReadFrame | undefined => {
    const file = path.join(journal.folder, log);
    return withLog(file, (descriptor) => readFrame(descriptor, offset, file));
  };
  for (const { log, offset, sequels } of bookmarksOf(journal).reverse()) {
    const read = frameAt({ log, offset });
    if (!read) continue;
    const later = sequels.map((place) => frameAt(place)?.frame);
    const cancelled = new Set(later.flatMap((it) => it?.cancel?.keys ?? []));
    const restored = new Set(later.flatMap((it) => it?.restored?.keys ?? []));
    const altered = new Map(later.flatMap((it) => it?.altered?.hashes ?? []));
    const { file } = read.frame;
    if (file && cancelled.has(file.key)) continue;
    const copy = path.join(journal.folder, "files", path.basename(file?.name ?? ""));
    yield {
      frame: { log, offset },
      originals: originalsIn(read, altered, restored).filter(({ key }) => !cancelled.has(key)),
      file: file && { ...file, copy, isRestored: restored.has(file.key) },
    };
  }
}

function withLog<T>(log: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(log, "r");
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function bookmarksOf(journal: Journal): Bookmark[] {
  const bookmarks = new Map<string, Bookmark>();
  const sequels: [of: string, sequel: FramePlace][] = [];
  for (const file of journal.logs) {
    const log = path.basename(file);
    withLog(file, (descriptor) => {
      let latest = 0;
      for (let offset = 0, read; (read = readFrame(descriptor, offset, file)); offset = read.end) {
        const { at, cancel, altered, restored } = read.frame;
        // Within one log the order is known, whatever the clock did.
        latest = Math.max(latest, at);
        const subject = cancel ?? altered ?? restored;
        if (subject) sequels.push([`${restored?.log ?? log} ${subject.offset}`, { log, offset }]);
        else bookmarks.set(`${log} ${offset}`, { log, offset, at: latest, sequels: [] });
      }
    });
  }
  for (const [of, sequel] of sequels) bookmarks.get(of)?.sequels.push(sequel);
  return [...bookmarks.values()].sort((a, b) => a.at - b.at);
}

function originalsIn({ frame, bodies }: ReadFrame, altered: Map<string, string>, restored: Set<string>): Original[] {
  let position = 0;
  const take = (length: number): Buffer => bodies.subarray(position, (position += length));
  return (frame.entries ?? []).map(([key, kind, before, after]) => {
    const body = kind === "text" ? take(before).toString() : take(before);
    const sent = typeof after === "number" ? take(after) : after;
    const left = altered.get(key) ?? sent;
    const wasWritten = (now: Body): boolean => (typeof left === "string" ? hashOf(now) === left : sameValue(now, left));
    return { key, body, wasWritten, isRestored: restored.has(key) };
  });
}

/** The original of a streamed file. It throws at the end if that is damaged, so use what it gave only then. */
export function* readOriginal({ copy, before }: OriginalFile): Generator<Uint8Array> {
  const damaged = new SchemachainError("BAD_JOURNAL", `${copy} is damaged. Restore it from a backup.`);
  if (!statOf(copy)) throw damaged;
  const [descriptor, hash] = [openSync(copy, "r"), createHash("sha256")];
  try {
    for (const chunk of readChunks(descriptor)) yield (hash.update(chunk), chunk);
  } finally {
    closeSync(descriptor);
  }
  if (hash.digest("base64url") !== before.hash) throw damaged;
}

/** The first few of the keys that a run changed. */
export function keysOf(journal: Journal, most: number): string[] {
  const keys = new Set<string>();
  for (const { originals, file } of changesOf(journal)) {
    for (const { key } of file ? [file] : originals) if (keys.add(key).size === most) return [...keys];
  }
  return [...keys];
}
