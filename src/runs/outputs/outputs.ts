import { createWriteStream } from "node:fs";
import { Transform } from "node:stream";
import { finished } from "node:stream/promises";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { Draft, statOf } from "../../system/atomic-files/draft.js";
import { wholeWriterFor } from "../../system/streams.js";
import { isSpace } from "../../stores/file-forms/piece.js";
import type { Sink } from "../../stores/file-forms/packer.js";
import type { Body } from "../../stores/store.js";

/** The copy of one file. */
export interface Target extends Sink {
  /** Forgets what was written, if that is still possible. */
  restart(): boolean;
  commit(): Promise<void>;
  discard(): void;
}

/** Where `--out` or `--rejects` goes. */
export interface Output {
  /** Whether the copy of a file is zipped, where the output's own name decides that. */
  readonly gzip?: boolean;
  open(key: string): Target;
  /** Copies whole values. */
  put(values: readonly { key: string; body: Body }[]): Promise<void>;
  close(complete: boolean): Promise<void>;
  /** Notes on files that stand where this run's would, and are not from it. */
  leftovers?(signal: AbortSignal | undefined): Promise<string[]>;
}

/** A file that appears whole, or not at all. */
export function fileTarget(file: string): Target {
  let draft: Draft | undefined;
  const discard = (): void => {
    draft?.discard();
    draft = undefined;
  };
  return {
    write: (bytes) => (draft ??= new Draft(file)).write(bytes),
    restart: () => (discard(), true),
    commit: () => (draft ??= new Draft(file)).commit(),
    discard,
  };
}

/** A stream of the caller's, or the path of a pipe or device, which is opened once there is something to write. */
function streamTarget(place: NodeJS.WritableStream | string): Target {
  const isOwned = typeof place === "string";
  const writeWhole = isOwned ? undefined : wholeWriterFor(place);
  let stream: NodeJS.WritableStream | undefined;
  let touched = false;
  let broken: unknown;
  let taken = Promise.resolve();
  const open = (): NodeJS.WritableStream => {
    if (stream) return stream;
    stream = isOwned ? createWriteStream(place) : place;
    return stream.on("error", (error: unknown) => (broken ??= error));
  };
  const assertWhole = (): void => {
    if (!broken) return;
    const message = `The copy is cut short: ${messageOf(broken)}. The source is unchanged. Mend that, and run again.`;
    throw new SchemachainError("STORE_FAILED", message, { cause: broken });
  };
  /** Gives false where the stream has no room for more. */
  const send = (bytes: Uint8Array): boolean => {
    if (writeWhole) return (writeWhole(bytes), true);
    let hasRoom = true;
    taken = new Promise((resolve) => (hasRoom = open().write(bytes, (error) => resolve(void (broken ??= error)))));
    return hasRoom;
  };
  return {
    async write(bytes) {
      assertWhole();
      touched = true;
      try {
        if (!send(bytes)) await taken;
      } catch (error) {
        broken = error;
      }
      assertWhole();
    },
    restart: () => !touched,
    async commit() {
      // A transform holds its last write back until someone reads, which the caller may do only after the run.
      if (!(place instanceof Transform)) await taken;
      assertWhole();
      if (isOwned) await finished(open().end());
    },
    discard: () => void (isOwned && stream?.end()),
  };
}

/**
 * One file or stream for all of the source.
 *
 * @param shared whether several files or rows go into it. Each then ends its last line, and a row takes one line.
 * @param name the path as the user wrote it, which tells whether to zip
 */
export function oneOutput(place: string | NodeJS.WritableStream, shared: false | "files" | "rows", name = ""): Output {
  // A pipe or a device such as /dev/null must be written to, never replaced.
  const isFile = typeof place === "string" && statOf(place)?.isFile() !== false;
  const target = isFile ? fileTarget(place) : streamTarget(place);
  let last: number | undefined;
  const write = (bytes: Uint8Array): void | Promise<void> => {
    last = bytes.at(-1) ?? last;
    return target.write(bytes);
  };
  const endLine = async (): Promise<void> => (shared && (last ?? 10) !== 10 ? write(Buffer.from("\n")) : undefined);
  return {
    gzip: shared ? false : zippedByName(name),
    open: () => ({
      write,
      followsAFile: shared !== false && last !== undefined,
      restart: () => !shared && target.restart(),
      commit: endLine,
      discard: () => undefined,
    }),
    async put(values) {
      const lines = values.map(({ body }) => (shared === "rows" ? toBytes(body).map(flat) : toBytes(body)));
      await write(Buffer.concat(lines.flatMap((line) => (line.at(-1) === 10 ? [line] : [line, Buffer.from("\n")]))));
    },
    async close(complete) {
      if (!complete) return target.discard();
      await target.commit().catch((error: unknown) => {
        target.discard();
        throw error;
      });
    },
  };
}

/** In JSON a line break can only be white space between tokens. */
function flat(byte: number): number {
  return isSpace(byte) && byte !== 9 ? 32 : byte;
}

function zippedByName(file: string): boolean | undefined {
  return /\.gz$/i.test(file) ? true : /\.(?:jsonc?|ndjson|jsonl|ya?ml)$/i.test(file) ? false : undefined;
}

/** Holds the copy of one value. */
export function memoryOutput(): Output & { bytes(): Uint8Array } {
  const parts: Uint8Array[] = [];
  const done = (): Promise<void> => Promise.resolve();
  const target: Target = {
    write: (bytes) => void parts.push(bytes),
    restart: () => (parts.splice(0), true),
    commit: done,
    discard: () => undefined,
  };
  return { open: () => target, put: done, close: done, bytes: () => Buffer.concat(parts) };
}
