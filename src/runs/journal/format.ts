import type { Location } from "../../stores/location.js";
import type { StoreAddress, StoredVersion } from "../../stores/store.js";
import type { Digest } from "../../stores/writer.js";
import type { Fingerprint } from "../fingerprint.js";

/*
 * A journal is a folder `runs/<id>/`, described in docs/journals.md:
 *   run.json         the Manifest
 *   checkpoint.json  how far the run got
 *   owners/<n>       the heartbeat of the nth process that has worked on it
 *   <writer>.log     frames, appended by one process each
 *   files/<name>     the originals of streamed files
 *   uploads/<name>   the multipart uploads that are under way
 */
export const JOURNAL_FORMAT = 2;
/** Format 1 is format 2 without its optional fields, the state `undoing`, and the frames `altered` and `restored`. */
export const READABLE_FORMATS = [1, JOURNAL_FORMAT];

/** The version that a run was told its documents have, and where in their files they stand. */
export interface Given {
  from: string;
  /** The further versions that its results have left behind. */
  passed?: string[];
  /** The versions that lie behind its results too, although it did not go through them. */
  behind?: string[];
  at?: string;
}

/** The command of the journal that keeps the edits which `undo --force` overwrites. */
export const FORCED = "undo --force";

/** Whether the store may hold, by this run's doing, what has been stepped from its given version. */
export function holdsResults({ given, command, state }: Manifest): boolean {
  return given !== undefined && (command === FORCED ? state === "undoing" || state === "undone" : state !== "undone");
}

export interface Manifest {
  /** Of a folder or glob. */
  links?: Links;
  format: number;
  id: string;
  command: string;
  /** The store's `id`. */
  store: string;
  address?: StoreAddress;
  /** The store's `identity`. */
  identity?: string;
  location?: Location;
  given?: Given;
  /** The real path of the folder for journals in which it was made, if that is its home. */
  home?: string;
  /** The repository as the run last saw it. */
  repository?: Fingerprint;
  /** Says what was edited in the repository between two parts of the run. */
  edited?: string;
  /** Equal for two runs of the same command on the same store. */
  fingerprint: string;
  startedAt: string;
  /** When it was last resumed, or an undo of it began. */
  touchedAt?: string;
  /** In format 1, which has no heartbeat: the process that last worked on it. */
  owner?: string;
  state: "unfinished" | "finished" | "undoing" | "undone";
  /** False for a run without a journal, which keeps only its checkpoint. */
  undoable: boolean;
}

/**
 * One value about to be overwritten. `before` is the length of its original among the bodies. `after` is the hash
 * of what is written; for a store that respells JSON, it is the length of that text, which follows the original.
 * `versions` are those in a version column.
 */
export type Entry = [
  key: string,
  kind: "text" | "bytes",
  before: number,
  after: string | number,
  versions?: [before: StoredVersion, after: StoredVersion],
];

/** The hash of what a store kept, and its version where that is another too. */
export type Alteration = [key: string, hash: string, version?: StoredVersion];

export interface FileEntry {
  key: string;
  /** The original's name in `files/`. */
  name: string;
  before: Digest;
  after: Digest;
  /** As in `FileWrite`. Where it is absent, the name tells. */
  mayGrow?: boolean;
  /** The original is a log, whose frames' bodies are its content. In format 1 it is a plain copy. */
  isLog?: true;
}

export interface FramePlace {
  log: string;
  offset: number;
}

export interface Frame {
  /** Milliseconds since 1970. */
  at: number;
  entries?: Entry[];
  /** The bodies are compressed with Brotli, behind this many bytes of JSON that hold the `entries`. */
  packed?: number;
  file?: FileEntry;
  /** Takes back these keys of the frame that starts at that offset in the same log: they were not written. */
  cancel?: { offset: number; keys: string[] };
  /** For keys of the frame at that offset in the same log, the hash of what the store kept in place of what it got. */
  altered?: { offset: number; hashes: Alteration[] };
  /** These keys of the frame at that offset in the log of that name have been put back. */
  restored?: FramePlace & { keys: string[] };
}

/** Where the keys of a folder or glob really led. */
export interface Links {
  root: string;
  /** The real path of each linked file, and of each folder behind a link, whose key ends in a slash. */
  targets: Record<string, string>;
}
