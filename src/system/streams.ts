import { constants, createReadStream, fstatSync, openSync, statSync } from "node:fs";
import { Socket } from "node:net";
import type { Readable } from "node:stream";
import { attempt } from "../engine/errors/attempt.js";
import { writeAll } from "./atomic-files/draft.js";

/** A path or a descriptor for what a stream reads or writes, where the stream tells. */
export function fileBehind(stream: object): string | number | undefined {
  const { fd, path } = stream as { fd?: unknown; path?: unknown };
  return typeof fd === "number" ? fd : typeof path === "string" ? path : undefined;
}

/**
 * Reads what is no regular file. A read that blocks keeps even `process.exit` waiting, so a named pipe is polled where
 * that waits for its first writer.
 */
export function readPipe(file: string, isNamedPipe: boolean): Readable {
  if (!isNamedPipe || process.platform !== "linux") return createReadStream(file);
  const fd = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
  return Object.assign(new Socket({ fd, readable: true, writable: false }), { path: file });
}

/** Tells a file or pipe from all others, under whichever name. Terminals and `/dev/null` have none: all may share them. */
export function inodeOf(file: string | number): { id: string; isFile: boolean } | undefined {
  const how = { bigint: true, throwIfNoEntry: false } as const;
  const found = attempt(() => (typeof file === "number" ? fstatSync(file, how) : statSync(file, how)));
  if (!found?.ino || found.isCharacterDevice()) return undefined;
  return { id: `${found.dev}:${found.ino}`, isFile: found.isFile() };
}

/**
 * Node takes a write to a redirected standard stream for complete, however few bytes the disk took. For such a stream
 * this gives a function that writes all, or throws.
 */
export function wholeWriterFor(stream: object): ((bytes: Uint8Array) => void) | undefined {
  const file = fileBehind(stream);
  const isRedirected = (file === 1 || file === 2) && inodeOf(file)?.isFile;
  return isRedirected ? (bytes) => writeAll(file, bytes) : undefined;
}
