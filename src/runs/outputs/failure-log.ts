import { mkdirSync, openSync, fstatSync, ftruncateSync, closeSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { messageOf, SchemachainError, type Failure } from "../../engine/errors/error.js";
import { isObject } from "../../engine/json/value.js";
import { statOf, writeAll } from "../../system/atomic-files/draft.js";
import { readChunks } from "../../system/atomic-files/read-chunks.js";
import { absolutePath, realPath } from "../../system/real-path.js";
import { inodeOf } from "../../system/streams.js";
import { refuse } from "../refuse.js";

const FIELDS = ["key", "code", "step", "pointer", "message", "errors", "stack"];
const LINE_START = '{"key":"';

export interface FailuresWritten {
  path: string;
  bytes: number;
  lines: number;
}

/** The descriptor of the standard stream that a path names, where that is redirected to a file. */
export function redirectedStreamAt(file: string): number | undefined {
  const named = /^\/dev\/(?:stdout|fd\/1)$/.test(file) ? 1 : /^\/dev\/(?:stderr|fd\/2)$/.test(file) ? 2 : undefined;
  if (named === undefined || !inodeOf(named)?.isFile) return undefined;
  // After `>log 2>log` each has its own position, and one would write over the other.
  return inodeOf(named)?.id === inodeOf(1)?.id ? 1 : named;
}

/** The file of `--failures`: every failure, one JSON object a line. */
export class FailureLog {
  readonly written: FailuresWritten;
  private readonly descriptor: number;
  /** A standard stream holds other text too, so it is only added to. */
  private readonly stream: number | undefined;

  /** @param earlier what a run that is taken up again had counted. Whatever it wrote past that goes. */
  constructor(file: string, earlier?: FailuresWritten) {
    const place = statOf(file) ? absolutePath(file) : realPath(file);
    const goesOn = earlier?.path === place && (statOf(place)?.size ?? 0) >= earlier.bytes;
    this.written = goesOn ? earlier : { path: place, bytes: 0, lines: 0 };
    this.stream = redirectedStreamAt(file);
    this.descriptor =
      this.stream ?? guarded(() => (mkdirSync(path.dirname(place), { recursive: true }), openSync(place, "a")));
    this.mark()();
  }

  add(failures: readonly Failure[]): void {
    const bytes = Buffer.from(failures.map(({ key, ...rest }) => `${JSON.stringify({ key, ...rest })}\n`).join(""));
    guarded(() => writeAll(this.descriptor, bytes));
    this.written.bytes += bytes.length;
    this.written.lines += failures.length;
  }

  /** Gives a function that takes the file back to how it is now. */
  mark(): () => void {
    const before = { ...this.written };
    return () => {
      if (this.stream === undefined && fstatSync(this.descriptor).size > before.bytes)
        ftruncateSync(this.descriptor, before.bytes);
      Object.assign(this.written, before);
    };
  }

  close(): void {
    if (this.stream === undefined) closeSync(this.descriptor);
  }
}

/** Refuses to replace anything but an empty file or an earlier list, whose last line a kill may have cut short. */
export function assertListOfFailures(file: string): void {
  if (!guarded(() => statOf(file))?.isFile()) return;
  const descriptor = guarded(() => openSync(file, "r"));
  try {
    if (holdsOnlyFailures(descriptor)) return;
  } finally {
    closeSync(descriptor);
  }
  refuse(
    `--failures would replace ${file}, which is not an earlier list of failures. Remove it, or name another path.`,
  );
}

function holdsOnlyFailures(descriptor: number): boolean {
  let [rest, count] = ["", 0];
  for (const chunk of readChunks(descriptor)) {
    const lines = (rest + chunk.toString("latin1")).split("\n");
    rest = lines.pop() ?? "";
    if (!lines.every(isFailure) || !LINE_START.startsWith(rest.slice(0, LINE_START.length))) return false;
    count += lines.length;
  }
  return rest === "" || isFailure(rest) || (count > 0 && parsed(rest) === undefined);
}

function parsed(line: string): unknown {
  return attempt((): unknown => JSON.parse(line));
}

function isFailure(line: string): boolean {
  const value = parsed(line);
  if (!isObject(value) || !Object.keys(value).every((field) => FIELDS.includes(field))) return false;
  const { key, code, message } = value;
  return typeof key === "string" && typeof message === "string" && typeof code === "string" && /^[A-Z_]+$/.test(code);
}

function guarded<T>(write: () => T): T {
  try {
    return write();
  } catch (cause) {
    const message = `--failures cannot be written: ${messageOf(cause)}. Mend that, and run the same command again.`;
    throw new SchemachainError("BAD_OPTION", message, { cause });
  }
}
