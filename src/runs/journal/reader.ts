import { createReadStream, existsSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { sameValue } from "../../stores/same-value.js";
import type { Body, StoredVersion } from "../../stores/store.js";
import { Digester, hashOf } from "./digest.js";
import type { Alteration, FileEntry, FramePlace } from "./format.js";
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
  /** What its version column held, and what the run left there. */
  version?: StoredVersion;
  versionLeft?: StoredVersion;
  /** Of the body that the run left, unless the store respells JSON. */
  hashLeft?: string;
  /** Whether a stored body is the one that the run left. */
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

/** What a change was about to overwrite: one file, or several values. */
export function recordsIn({ file, originals }: Change): (Original | OriginalFile)[] {
  return file ? [file] : originals;
}

interface Bookmark extends FramePlace {
  at: number;
}

/** Reads the logs of a journal, also while they are being written. Changes are numbered as they are found. */
export class JournalReader {
  private readonly bookmarks: Bookmark[] = [];
  /** The frames that say what came of a change, by its place. They are read only when it is, which keeps memory flat. */
  private readonly sequels = new Map<string, FramePlace[]>();
  private readonly progress = new Map<string, { end: number; latest: number }>();

  constructor(private readonly journal: Journal) {}

  /** Checks the frames that have been added since the last call. Tells whether any was about an earlier one. */
  async catchUp(onChange?: (read: ReadFrame, number: number) => Promise<void>): Promise<boolean> {
    const { journal } = this;
    let hasSequels = false;
    for (const log of await journal.logs()) {
      let { end, latest } = this.progress.get(log) ?? { end: 0, latest: 0 };
      for await (const read of journal.home.frames(`${journal.place}/${log}`, end)) {
        const { at, cancel, altered, restored } = read.frame;
        const place = { log, offset: read.offset };
        // Within one log the order is known, whatever the clock did.
        [end, latest] = [read.end, Math.max(latest, at)];
        const subject = cancel ?? altered ?? restored;
        if (subject) {
          const of = `${restored?.log ?? log} ${subject.offset}`;
          this.sequels.set(of, [...(this.sequels.get(of) ?? []), place]);
          hasSequels = true;
        } else {
          await onChange?.(read, this.bookmarks.length);
          this.bookmarks.push({ ...place, at: latest });
        }
        this.progress.set(log, { end, latest });
      }
    }
    return hasSequels;
  }

  /** The numbers of all changes, the latest first. */
  get latestFirst(): number[] {
    return [...this.bookmarks.entries()]
      .sort(([, a], [, b]) => a.at - b.at)
      .map(([number]) => number)
      .reverse();
  }

  /** Undefined for a file that was not replaced after all. */
  async change(number: number): Promise<Change | undefined> {
    const { journal } = this;
    const frameAt = ({ log, offset }: FramePlace) => journal.home.frameAt(`${journal.place}/${log}`, offset);
    const { log = "", offset = 0 } = this.bookmarks[number] ?? {};
    const read = await frameAt({ log, offset });
    if (!read) return undefined;
    const sequels = await Promise.all((this.sequels.get(`${log} ${offset}`) ?? []).map(frameAt));
    const later = sequels.map((it) => it?.frame);
    const cancelled = new Set(later.flatMap((it) => it?.cancel?.keys ?? []));
    const restored = new Set(later.flatMap((it) => it?.restored?.keys ?? []));
    const altered = new Map(later.flatMap((it) => it?.altered?.hashes ?? []).map((it) => [it[0], it]));
    const { file } = read.frame;
    if (file && cancelled.has(file.key)) return undefined;
    return {
      frame: { log, offset },
      originals: (await originalsIn(read, altered, restored)).filter(({ key }) => !cancelled.has(key)),
      file: file && { ...file, read: () => readOriginal(journal, file), isRestored: restored.has(file.key) },
    };
  }
}

/** The changes of a run, the latest first. All logs are checked before the first is given. */
export async function* changesOf(journal: Journal): AsyncGenerator<Change> {
  const reader = new JournalReader(journal);
  await reader.catchUp();
  for (const number of reader.latestFirst) {
    const change = await reader.change(number);
    if (change) yield change;
  }
}

async function originalsIn(
  read: ReadFrame,
  altered: Map<string, Alteration>,
  restored: Set<string>,
): Promise<Original[]> {
  const { entries, bodies } = await contentOf(read);
  let position = 0;
  const take = (length: number): Buffer => bodies.subarray(position, (position += length));
  return entries.map(([key, kind, before, after, versions]) => {
    const [version, written] = versions ?? [];
    const body = kind === "text" ? take(before).toString() : take(before);
    const sent = typeof after === "number" ? take(after) : after;
    const [, left = sent, versionLeft = written] = altered.get(key) ?? [];
    const hashLeft = typeof left === "string" ? left : undefined;
    const wasWritten = (now: Body): boolean => (typeof left === "string" ? hashOf(now) === left : sameValue(now, left));
    return { key, body, version, versionLeft, hashLeft, wasWritten, isRestored: restored.has(key) };
  });
}

async function* readOriginal({ home, place }: Journal, file: FileEntry): AsyncGenerator<Uint8Array> {
  const name = `${place}/files/${path.basename(file.name)}`;
  const damaged = new SchemachainError("BAD_JOURNAL", `${name} in ${home.name} is damaged. Restore it from a backup.`);
  const digester = new Digester();
  const copy = home.folder && path.join(home.folder, name);
  if (copy ? !existsSync(copy) : !file.isLog) throw damaged;
  for await (const part of copy && !file.isLog ? createReadStream(copy) : home.frames(name)) {
    const bytes = file.isLog ? (await contentOf(part as ReadFrame)).bodies : (part as Buffer);
    yield digester.add(bytes);
  }
  if (digester.finish().hash !== file.before.hash) throw damaged;
}

/** The first few of the keys that a run changed. */
export async function keysOf(journal: Journal, most: number): Promise<string[]> {
  const keys = new Set<string>();
  for await (const change of changesOf(journal)) {
    for (const { key } of recordsIn(change)) if (keys.add(key).size === most) return [...keys];
  }
  return [...keys];
}
