import { once } from "node:events";
import { createWriteStream } from "node:fs";
import { finished } from "node:stream/promises";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { Draft, statOf } from "../../system/atomic-files/draft.js";
import { below } from "../../stores/files/selection.js";
import { isSpace } from "../../stores/file-forms/piece.js";
import type { Sink } from "../../stores/file-forms/packer.js";
import type { Body } from "../../stores/store.js";
import { mapLimited } from "../in-order.js";

/** The copy of one file. */
interface Target extends Sink {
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
}

/** A file that appears whole, or not at all. */
function fileTarget(file: string): Target {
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

function streamTarget(stream: NodeJS.WritableStream, owned: boolean): Target {
  let touched = false;
  let broken: Error | undefined;
  stream.on("error", (error: Error) => (broken = error));
  return {
    async write(bytes) {
      if (broken) throw broken;
      touched = true;
      if (!stream.write(bytes)) await once(stream, "drain");
    },
    restart: () => !touched,
    commit: () => (owned ? finished(stream.end()) : Promise.resolve()),
    discard: () => void (owned && stream.end()),
  };
}

/** A folder that mirrors the source. */
export function mirror(folder: string): Output {
  const open = (key: string): Target => fileTarget(below(folder, key));
  const copy = async ({ key, body }: { key: string; body: Body }): Promise<void> => {
    const target = open(key);
    try {
      await target.write(toBytes(body));
      await target.commit();
    } finally {
      target.discard();
    }
  };
  return { open, put: async (values) => void (await mapLimited(values, 64, copy)), close: () => Promise.resolve() };
}

/**
 * One file or stream for all of the source.
 *
 * @param shared whether several files or rows go into it. Each then ends its last line, and a row takes one line.
 */
export function oneOutput(place: string | NodeJS.WritableStream, shared: false | "files" | "rows"): Output {
  // A pipe or a device such as /dev/null must be written to, never replaced.
  const isDevice = typeof place === "string" && statOf(place)?.isFile() === false;
  const stream = typeof place === "string" ? isDevice && createWriteStream(place) : place;
  const target = stream ? streamTarget(stream, isDevice) : fileTarget(place as string);
  let last = 10;
  const write = (bytes: Uint8Array): void | Promise<void> => {
    last = bytes.at(-1) ?? last;
    return target.write(bytes);
  };
  const endLine = async (): Promise<void> => (shared && last !== 10 ? write(Buffer.from("\n")) : undefined);
  return {
    gzip: shared ? false : typeof place === "string" ? zippedByName(place) : undefined,
    open: () => ({ write, restart: () => !shared && target.restart(), commit: endLine, discard: () => undefined }),
    async put(values) {
      const lines = values.map(({ body }) => (shared === "rows" ? toBytes(body).map(flat) : toBytes(body)));
      await write(Buffer.concat(lines.flatMap((line) => (line.at(-1) === 10 ? [line] : [line, Buffer.from("\n")]))));
    },
    close: (complete) => (complete ? target.commit() : Promise.resolve(target.discard())),
  };
}

/** In JSON a line break can only be white space between tokens. */
function flat(byte: number): number {
  return isSpace(byte) && byte !== 9 ? 32 : byte;
}

function zippedByName(file: string): boolean | undefined {
  return /\.gz$/i.test(file) ? true : /\.(?:json|ndjson|jsonl)$/i.test(file) ? false : undefined;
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
