import { mkdirSync, openSync, fstatSync, ftruncateSync, closeSync } from "node:fs";
import path from "node:path";
import { messageOf, SchemachainError, type Failure } from "../../engine/errors/error.js";
import { statOf, writeAll } from "../../system/atomic-files/draft.js";

export interface FailuresWritten {
  path: string;
  bytes: number;
  lines: number;
}

/** The file of `--failures`: every failure, one JSON object a line. */
export class FailureLog {
  readonly written: FailuresWritten;
  private readonly descriptor: number;

  /** @param earlier what a run that is taken up again had counted. Whatever it wrote past that goes. */
  constructor(file: string, earlier?: FailuresWritten) {
    const place = path.resolve(file);
    const goesOn = earlier?.path === place && (statOf(place)?.size ?? 0) >= earlier.bytes;
    this.written = goesOn ? earlier : { path: place, bytes: 0, lines: 0 };
    this.descriptor = guarded(() => (mkdirSync(path.dirname(place), { recursive: true }), openSync(place, "a")));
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
      if (fstatSync(this.descriptor).size > before.bytes) ftruncateSync(this.descriptor, before.bytes);
      Object.assign(this.written, before);
    };
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

function guarded<T>(write: () => T): T {
  try {
    return write();
  } catch (cause) {
    const message = `--failures cannot be written: ${messageOf(cause)}. Mend that, and run the same command again.`;
    throw new SchemachainError("BAD_OPTION", message, { cause });
  }
}
