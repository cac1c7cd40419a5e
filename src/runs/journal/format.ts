import { hash } from "node:crypto";
import { fstatSync, readSync } from "node:fs";
import { crc32 } from "node:zlib";
import { SchemachainError } from "../../engine/errors/error.js";
import type { Body, StoreAddress } from "../../stores/store.js";
import type { Digest } from "../../stores/writer.js";
import type { Fingerprint } from "../fingerprint.js";

/*
 * A journal is a folder `runs/<id>/`, described in docs/undo.md:
 *   run.json         the Manifest
 *   checkpoint.json  how far the run got
 *   <writer>.log     frames, appended by one process each
 *   files/<name>     the originals of streamed files
 * A frame is a 12-byte head (the length of its JSON, the length of its bodies, the CRC-32 of both), the JSON of a
 * Frame, and the bodies end to end.
 */
export const JOURNAL_FORMAT = 2;
/** Format 1 is format 2 without its optional fields, the state `undoing`, and the frames `altered` and `restored`. */
export const READABLE_FORMATS = [1, JOURNAL_FORMAT];
const HEAD = 12;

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
  /** The real path of the folder for journals in which it was made. */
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
  /** The process that last worked on it. */
  owner: string;
  state: "unfinished" | "finished" | "undoing" | "undone";
  /** False for a run without a journal, which keeps only its checkpoint. */
  undoable: boolean;
}

/**
 * One value about to be overwritten. `before` is the length of its original among the bodies. `after` is the hash
 * of what is written; for a store that respells JSON, it is the length of that text, which follows the original.
 */
export type Entry = [key: string, kind: "text" | "bytes", before: number, after: string | number];

export interface FileEntry {
  key: string;
  /** The original's name in `files/`. */
  name: string;
  before: Digest;
  after: Digest;
  /** As in `FileWrite`. Where it is absent, the name tells. */
  mayGrow?: boolean;
}

export interface FramePlace {
  log: string;
  offset: number;
}

export interface Frame {
  /** Milliseconds since 1970. */
  at: number;
  entries?: Entry[];
  file?: FileEntry;
  /** Takes back these keys of the frame that starts at that offset in the same log: they were not written. */
  cancel?: { offset: number; keys: string[] };
  /** For keys of the frame at that offset in the same log, the hash of what the store kept in place of what it got. */
  altered?: { offset: number; hashes: [key: string, hash: string][] };
  /** These keys of the frame at that offset in the log of that name have been put back. */
  restored?: FramePlace & { keys: string[] };
}

export function hashOf(body: Body): string {
  return hash("sha256", body, "base64url");
}

export function encodeFrame(frame: Frame, bodies: Uint8Array = new Uint8Array()): Buffer {
  const json = Buffer.from(JSON.stringify(frame));
  const head = Buffer.alloc(HEAD);
  head.writeUInt32BE(json.length, 0);
  head.writeUInt32BE(bodies.length, 4);
  head.writeUInt32BE(checksum(json, bodies), 8);
  return Buffer.concat([head, json, bodies]);
}

function checksum(json: Uint8Array, bodies: Uint8Array): number {
  return bodies.length === 0 ? crc32(json) : crc32(bodies, crc32(json));
}

export interface ReadFrame {
  frame: Frame;
  bodies: Buffer;
  end: number;
}

/**
 * The frame at `offset`. Undefined at the end of the log, and for a last frame that a crash cut short: nothing was
 * overwritten on the strength of that one. Damage anywhere else is an error.
 */
export function readFrame(descriptor: number, offset: number, file: string): ReadFrame | undefined {
  const { size } = fstatSync(descriptor);
  const read = (start: number, length: number): Buffer => {
    const bytes = Buffer.allocUnsafe(length);
    readSync(descriptor, bytes, 0, length, start);
    return bytes;
  };
  if (offset + HEAD > size) return undefined;
  const head = read(offset, HEAD);
  const jsonLength = head.readUInt32BE(0);
  const end = offset + HEAD + jsonLength + head.readUInt32BE(4);
  const startsWell = offset + HEAD + 2 > size || ['{"', "\0\0"].includes(read(offset + HEAD, 2).toString());
  if (startsWell && (end > size || jsonLength === 0)) return undefined;
  const content = read(offset + HEAD, Math.min(end, size) - offset - HEAD);
  const [json, bodies] = [content.subarray(0, jsonLength), content.subarray(jsonLength)];
  if (checksum(json, bodies) === head.readUInt32BE(8))
    return { frame: JSON.parse(json.toString()) as Frame, bodies, end };
  if (end === size && content.at(-1) === 0) return undefined;
  throw new SchemachainError("BAD_JOURNAL", `${file} is damaged at byte ${offset}. Restore it from a backup.`);
}

/** Where the keys of a folder or glob really led. */
export interface Links {
  root: string;
  /** The real path of each linked file, and of each folder behind a link, whose key ends in a slash. */
  targets: Record<string, string>;
}
