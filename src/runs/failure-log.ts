import { closeSync, ftruncateSync, mkdirSync, openSync } from "node:fs";
import path from "node:path";
import type { Failure } from "../engine/errors/error.js";
import { writeAll } from "../system/atomic-files/draft.js";

/** The file that gets every failure, one JSON object a line. */
export class FailureLog {
  private readonly descriptor: number;
  private length = 0;

  constructor(file: string) {
    mkdirSync(path.dirname(file), { recursive: true });
    closeSync(openSync(file, "w"));
    this.descriptor = openSync(file, "a");
  }

  add(failures: readonly Failure[]): void {
    const bytes = Buffer.from(failures.map(({ key, ...rest }) => `${JSON.stringify({ key, ...rest })}\n`).join(""));
    writeAll(this.descriptor, bytes);
    this.length += bytes.length;
  }

  /** Gives a function that takes the file back to how it is now. */
  mark(): () => void {
    const { length } = this;
    return () => {
      if (this.length > length) ftruncateSync(this.descriptor, (this.length = length));
    };
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
