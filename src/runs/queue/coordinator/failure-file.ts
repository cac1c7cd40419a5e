import { appendFileSync, mkdirSync, truncateSync } from "node:fs";
import path from "node:path";
import { SchemachainError, messageOf, type Failure } from "../../../engine/errors/error.js";
import { statOf } from "../../../system/atomic-files/draft.js";
import type { SavedRunState } from "./run-state.js";

/** The file of `--failures`, kept in step with a state: what a killed coordinator wrote past its last save goes. */
export class FailureFile {
  private readonly written: NonNullable<SavedRunState["failureFile"]>;

  constructor(file: string, state: SavedRunState) {
    const [place, earlier] = [path.resolve(file), state.failureFile];
    const goesOn = earlier?.path === place && (statOf(place)?.size ?? 0) >= earlier.bytes;
    this.written = state.failureFile = goesOn ? earlier : { path: place, bytes: 0, lines: 0 };
    this.guarded(() => {
      mkdirSync(path.dirname(place), { recursive: true });
      appendFileSync(place, "");
      if (statOf(place)?.isFile()) truncateSync(place, this.written.bytes);
    });
  }

  add(failures: readonly Failure[]): void {
    if (failures.length === 0) return;
    const text = failures.map(({ key, ...rest }) => `${JSON.stringify({ key, ...rest })}\n`).join("");
    this.guarded(() => appendFileSync(this.written.path, text));
    this.written.bytes += Buffer.byteLength(text);
    this.written.lines += failures.length;
  }

  private guarded(write: () => void): void {
    try {
      write();
    } catch (cause) {
      const message = `--failures cannot be written: ${messageOf(cause)}. Mend that, and run the same command again.`;
      throw new SchemachainError("BAD_OPTION", message, { cause });
    }
  }
}
