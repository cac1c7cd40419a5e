import { closeSync, openSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { parse } from "../../engine/json/document.js";
import { equal } from "../../engine/json/value.js";
import type { Body } from "../../stores/store.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import type { Journal } from "./folder.js";
import { hashOf, readFrame, type FileEntry, type ReadFrame } from "./format.js";

/** A value that a run was about to overwrite. */
export interface Original {
  key: string;
  body: Body;
  /** Whether a stored value is the one that the run wrote. */
  wasWritten(body: Body): boolean;
}

export interface Change {
  originals: Original[];
  /** With the path of the original's copy. */
  file?: FileEntry & { copy: string };
}

interface Bookmark {
  log: string;
  offset: number;
  at: number;
  cancelled: Set<string>;
}

/** The changes of a run, the latest first. All logs are checked before the first is given. */
export function* changesOf(journal: Journal): Generator<Change> {
  const bookmarks = journal.logs.flatMap(bookmarksOf).sort((a, b) => a.at - b.at);
  for (const { log, offset, cancelled } of bookmarks.reverse()) {
    const read = withLog(log, (descriptor) => readFrame(descriptor, offset, log));
    const file = read?.frame.file;
    if (!read || (file && cancelled.has(file.key))) continue;
    yield {
      originals: originalsIn(read).filter(({ key }) => !cancelled.has(key)),
      file: file && { ...file, copy: path.join(journal.folder, "files", path.basename(file.name)) },
    };
  }
}

/** Whether two bodies hold the same JSON value, however they spell it. */
export function sameValue(a: Body, b: Body): boolean {
  return attempt(() => equal(parse(toBytes(a).toString()), parse(toBytes(b).toString()))) ?? false;
}

function withLog<T>(log: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(log, "r");
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function bookmarksOf(log: string): Bookmark[] {
  return withLog(log, (descriptor) => {
    const bookmarks = new Map<number, Bookmark>();
    let latest = 0;
    for (let offset = 0, read; (read = readFrame(descriptor, offset, log)); offset = read.end) {
      const { at, cancel } = read.frame;
      // Within one log the order is known, whatever the clock did.
      latest = Math.max(latest, at);
      if (cancel) for (const key of cancel.keys) bookmarks.get(cancel.offset)?.cancelled.add(key);
      else bookmarks.set(offset, { log, offset, at: latest, cancelled: new Set() });
    }
    return [...bookmarks.values()];
  });
}

function originalsIn({ frame, bodies }: ReadFrame): Original[] {
  let position = 0;
  const take = (length: number): Buffer => bodies.subarray(position, (position += length));
  return (frame.entries ?? []).map(([key, kind, before, after]) => {
    const body = kind === "text" ? take(before).toString() : take(before);
    const written = typeof after === "number" ? take(after) : after;
    return {
      key,
      body,
      wasWritten: (now) => (typeof written === "string" ? hashOf(now) === written : sameValue(now, written)),
    };
  });
}
