import { createHash, randomBytes } from "node:crypto";
import { closeSync, fdatasync, ftruncateSync, openSync, rmSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import type { Body, Write } from "../../stores/store.js";
import type { Recorder, Recorded, FileWrite, Settlement } from "../../stores/writer.js";
import { Draft, syncFolder, writeAll } from "../../system/atomic-files/draft.js";
import type { Journal } from "./folder.js";
import { encodeFrame, hashOf, type Entry, type Frame, type FramePlace } from "./format.js";

/** Appends originals to a log of its own in a journal. */
export class JournalWriter implements Recorder {
  private readonly name = `${Date.now().toString(36)}-${randomBytes(4).toString("hex")}`;
  private descriptor: number | undefined;
  private opening: Promise<number> | undefined;
  private length = 0;
  private files = 0;

  /** @param keepsAfter for a store that respells JSON, where a hash cannot tell whether a value is still ours */
  constructor(
    private readonly journal: Journal,
    private readonly keepsAfter: boolean,
  ) {}

  record(all: readonly Write[]): Promise<Recorded> {
    const writes = all.filter((write): write is Required<Write> => write.expected !== undefined);
    const room = writes.reduce(
      (sum, { expected, body }) => sum + most(expected.body) + (this.keepsAfter ? most(body) : 0),
      0,
    );
    const bodies = Buffer.allocUnsafe(room);
    let length = 0;
    const add = (body: Body): number => {
      if (typeof body !== "string") bodies.set(body, length);
      const added = typeof body === "string" ? bodies.write(body, length) : body.length;
      length += added;
      return added;
    };
    const entries = writes.map(({ key, body, expected }): Entry => {
      const kind = typeof expected.body === "string" ? "text" : "bytes";
      return [key, kind, add(expected.body), this.keepsAfter ? add(body) : hashOf(body)];
    });
    return this.guarded(async () => {
      const offset = await this.append({ entries }, bodies.subarray(0, length));
      return { settle: (settlement) => this.settle(offset, settlement) };
    });
  }

  recordFile({ key, original, written: after, mayGrow }: FileWrite): Promise<Recorded> {
    return this.guarded(async () => {
      await this.open();
      const name = `${this.name}-${++this.files}`;
      const copy = new Draft(path.join(this.journal.folder, "files", name));
      const hash = createHash("sha256");
      let length = 0;
      try {
        for await (const chunk of original()) copy.write((hash.update(chunk), (length += chunk.length), chunk));
        await copy.commit();
      } finally {
        copy.discard();
      }
      await syncFolder(this.journal.folder);
      const offset = await this.append({
        file: { key, name, before: { length, hash: hash.digest("base64url") }, after, mayGrow },
      });
      return { settle: (settlement) => this.settle(offset, settlement).then(() => rmSync(copy.target)) };
    });
  }

  /** Notes that `undo` has put these keys of a frame back, so that it takes no later change of theirs for a conflict. */
  async recordRestored(frame: FramePlace, keys: string[]): Promise<void> {
    if (keys.length > 0) await this.guarded(() => this.append({ restored: { ...frame, keys } }));
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = this.opening = undefined;
  }

  private async settle(offset: number, { unwritten, altered }: Settlement): Promise<void> {
    const hashes = [...(altered ?? [])].map(([key, body]): [string, string] => [key, hashOf(body)]);
    const frame = {
      cancel: unwritten.length > 0 ? { offset, keys: unwritten } : undefined,
      altered: hashes.length > 0 ? { offset, hashes } : undefined,
    };
    await this.guarded(() => this.append(frame));
  }

  private open(): Promise<number> {
    return (this.opening ??= this.create());
  }

  private async create(): Promise<number> {
    if (!this.journal.exists) await this.journal.save();
    this.descriptor = openSync(path.join(this.journal.folder, `${this.name}.log`), "a", 0o600);
    await syncFolder(this.journal.folder);
    return this.descriptor;
  }

  private async append(frame: Omit<Frame, "at">, bodies?: Uint8Array): Promise<number> {
    const descriptor = await this.open();
    const offset = this.length;
    const bytes = encodeFrame({ at: Date.now(), ...frame }, bodies);
    try {
      writeAll(descriptor, bytes);
    } catch (error) {
      ftruncateSync(descriptor, offset);
      throw error;
    }
    this.length += bytes.length;
    await promisify(fdatasync)(descriptor);
    return offset;
  }

  private async guarded<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      const advice =
        "Nothing was overwritten without its original being kept. Mend that, or use --journal-dir, and run the command again.";
      const message = `The journal in ${this.journal.folder} cannot be written: ${messageOf(cause)}. ${advice}`;
      throw new SchemachainError("BAD_JOURNAL", message, { cause });
    }
  }
}

/** The most bytes that a body can take. */
function most(body: Body): number {
  return typeof body === "string" ? body.length * 3 : body.length;
}
