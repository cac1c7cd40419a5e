import { createHash } from "node:crypto";
import { createReadStream, existsSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { sameValue } from "../../stores/same-value.js";
import type { Body } from "../../stores/store.js";
import { hashOf, type FileEntry, type FramePlace } from "./format.js";
import { contentOf, type ReadFrame } from "./frames.js";
import type { Journal } from "./journal.js";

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
  /** Gives the original. It throws at the end if that is damaged, so use what it gave only then. */
  read: () => AsyncGenerator<Uint8Array>;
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
export async function* changesOf(journal: Journal): AsyncGenerator<Change> {
  const frameAt = ({ log, offset }: FramePlace) => journal.home.frameAt(`${journal.place}/${log}`, offset);
  for (const { log, offset, sequels } of (await bookmarksOf(journal)).reverse()) {
    const read = await frameAt({ log, offset });
    if (!read) continue;
    const later = (await Promise.all(sequels.map(frameAt))).map((it) => it?.frame);
    const cancelled = new Set(later.flatMap((it) => it?.cancel?.keys ?? []));
    const restored = new Set(later.flatMap((it) => it?.restored?.keys ?? []));
    const altered = new Map(later.flatMap((it) => it?.altered?.hashes ?? []));
    const { file } = read.frame;
    if (file && cancelled.has(file.key)) continue;
    yield {
      frame: { log, offset },
      originals: (await originalsIn(read, altered, restored)).filter(({ key }) => !cancelled.has(key)),
      file: file && { ...file, read: () => readOriginal(journal, file), isRestored: restored.has(file.key) },
    };
  }
}

async function bookmarksOf(journal: Journal): Promise<Bookmark[]> {
  const bookmarks = new Map<string, Bookmark>();
  const sequels: [of: string, sequel: FramePlace][] = [];
  for (const log of await journal.logs()) {
    let latest = 0;
    for await (const { frame, offset } of journal.home.frames(`${journal.place}/${log}`)) {
      const { at, cancel, altered, restored } = frame;
      // Within one log the order is known, whatever the clock did.
      latest = Math.max(latest, at);
      const subject = cancel ?? altered ?? restored;
      if (subject) sequels.push([`${restored?.log ?? log} ${subject.offset}`, { log, offset }]);
      else bookmarks.set(`${log} ${offset}`, { log, offset, at: latest, sequels: [] });
    }
  }
  for (const [of, sequel] of sequels) bookmarks.get(of)?.sequels.push(sequel);
  return [...bookmarks.values()].sort((a, b) => a.at - b.at);
}

async function originalsIn(read: ReadFrame, altered: Map<string, string>, restored: Set<string>): Promise<Original[]> {
  const { entries, bodies } = await contentOf(read);
  let position = 0;
  const take = (length: number): Buffer => bodies.subarray(position, (position += length));
  return entries.map(([key, kind, before, after]) => {
    const body = kind === "text" ? take(before).toString() : take(before);
    const sent = typeof after === "number" ? take(after) : after;
    const left = altered.get(key) ?? sent;
    const wasWritten = (now: Body): boolean => (typeof left === "string" ? hashOf(now) === left : sameValue(now, left));
    return { key, body, wasWritten, isRestored: restored.has(key) };
  });
}

async function* readOriginal({ home, place }: Journal, file: FileEntry): AsyncGenerator<Uint8Array> {
  const name = `${place}/files/${path.basename(file.name)}`;
  const damaged = new SchemachainError("BAD_JOURNAL", `${name} in ${home.name} is damaged. Restore it from a backup.`);
  const hash = createHash("sha256");
  const copy = home.folder && path.join(home.folder, name);
  if (copy ? !existsSync(copy) : !file.isLog) throw damaged;
  for await (const part of copy && !file.isLog ? createReadStream(copy) : home.frames(name)) {
    const bytes = file.isLog ? (await contentOf(part as ReadFrame)).bodies : (part as Buffer);
    yield (hash.update(bytes), bytes);
  }
  if (hash.digest("base64url") !== file.before.hash) throw damaged;
}

/** The first few of the keys that a run changed. */
export async function keysOf(journal: Journal, most: number): Promise<string[]> {
  const keys = new Set<string>();
  for await (const { originals, file } of changesOf(journal)) {
    for (const { key } of file ? [file] : originals) if (keys.add(key).size === most) return [...keys];
  }
  return [...keys];
}
