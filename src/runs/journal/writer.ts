import { randomBytes } from "node:crypto";
import { SchemachainError, codeOf, reasonOf } from "../../engine/errors/error.js";
import { Pending } from "../../stores/file-forms/piece.js";
import type { UploadTracker } from "../../stores/large-values.js";
import type { Body, Stored, Write } from "../../stores/store.js";
import type { FileWrite, Recorded, Recorder, Settlement } from "../../stores/writer.js";
import { Digester, hashOf } from "./digest.js";
import type { Alteration, Entry, Frame, FramePlace } from "./format.js";
import { encodeFrame } from "./frames.js";
import type { Journal } from "./journal.js";
import { trackUploads } from "./uploads.js";

const FILE_FRAME_BYTES = 4 * 2 ** 20;

/** One log, whose frames are appended in the order of the calls. */
class Log {
  private length = 0;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly journal: Journal,
    readonly name: string,
  ) {}

  /** Gives the frame's offset. */
  append(frame: Omit<Frame, "at">, bodies?: Uint8Array): Promise<number> {
    const encoded = encodeFrame({ at: Date.now(), ...frame }, bodies);
    const appended = Promise.all([encoded, this.last]).then(async ([bytes]) => {
      await this.journal.create();
      await this.journal.home.append(this.name, this.length, bytes, frame.entries !== undefined);
      if (this.name.endsWith(".log")) this.journal.hasFrames = true;
      return (this.length += bytes.length) - bytes.length;
    });
    this.last = Promise.allSettled([this.last, appended]).then(() => undefined);
    return appended;
  }
}

/** Appends originals to a log of its own in a journal. */
export class JournalWriter implements Recorder {
  private readonly name = `${Date.now().toString(36)}-${randomBytes(4).toString("hex")}`;
  private readonly log: Log;
  private files = 0;

  /** @param keepsAfter for a store that respells JSON, where a hash cannot tell whether a value is still ours */
  constructor(
    private readonly journal: Journal,
    private readonly keepsAfter: boolean,
  ) {
    this.log = new Log(journal, `${journal.place}/${this.name}.log`);
  }

  record(all: readonly Write[]): Promise<Recorded> {
    const writes = all.filter((write): write is Write & { expected: Stored } => write.expected !== undefined);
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
    const entries = writes.map(({ key, body, expected, version = expected.version }): Entry => {
      const kind = typeof expected.body === "string" ? "text" : "bytes";
      const [before, after] = [add(expected.body), this.keepsAfter ? add(body) : hashOf(body)];
      if (expected.version === undefined) return [key, kind, before, after];
      return [key, kind, before, after, [expected.version, version ?? null]];
    });
    return this.guarded(async () => {
      const offset = await this.log.append({ entries }, bodies.subarray(0, length));
      await this.journal.assertOwned();
      return { settle: (settlement) => this.settle(offset, settlement) };
    });
  }

  async recordFile({ key, original, written: after, mayGrow }: FileWrite): Promise<Recorded> {
    const name = `${this.name}-${++this.files}`;
    const copy = new Log(this.journal, `${this.journal.place}/files/${name}`);
    const remove = (): Promise<void> => this.journal.home.remove(copy.name);
    const [digester, pending] = [new Digester(), new Pending()];
    let appending: Promise<unknown> = Promise.resolve();
    // One frame is compressed and stored while the next is read.
    const flush = async (): Promise<void> => {
      const [earlier, bytes] = [appending, pending.take()];
      (appending = this.guarded(() => copy.append({}, bytes))).catch(() => undefined);
      await earlier;
    };
    try {
      for await (const chunk of original()) {
        pending.add(digester.add(chunk));
        if (pending.length >= FILE_FRAME_BYTES) await flush();
      }
      await flush().then(() => appending);
    } catch (error) {
      await Promise.allSettled([appending])
        .then(remove)
        .catch(() => undefined);
      throw error;
    }
    return this.guarded(async () => {
      const before = digester.finish();
      const offset = await this.log.append({ file: { key, name, before, after, mayGrow, isLog: true } });
      await this.journal.assertOwned();
      return { settle: (settlement) => this.settle(offset, settlement).then(remove) };
    });
  }

  uploadsOf(key: string): UploadTracker {
    return (upload) => this.guarded(() => trackUploads(this.journal, key)(upload));
  }

  /** Notes that `undo` has put these keys of a frame back, so that it takes no later change of theirs for a conflict. */
  async recordRestored(frame: FramePlace, keys: string[]): Promise<void> {
    if (keys.length > 0) await this.guarded(() => this.log.append({ restored: { ...frame, keys } }));
  }

  private async settle(offset: number, { unwritten, altered }: Settlement): Promise<void> {
    const hashes = [...(altered ?? [])].map(([key, { body, version }]): Alteration =>
      version === undefined ? [key, hashOf(body)] : [key, hashOf(body), version],
    );
    const frame = {
      cancel: unwritten.length > 0 ? { offset, keys: unwritten } : undefined,
      altered: hashes.length > 0 ? { offset, hashes } : undefined,
    };
    await this.guarded(() => this.log.append(frame));
  }

  private async guarded<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      if (codeOf(cause) === "BAD_JOURNAL") throw cause;
      const advice =
        "Nothing was overwritten without its original being kept. Mend that, or use --journal-dir, and run the command again.";
      const message = `The journal in ${this.journal.home.name} cannot be written: ${reasonOf(cause)}. ${advice}`;
      throw new SchemachainError("BAD_JOURNAL", message, { cause });
    }
  }
}

/** The most bytes that a body can take. Counting those of a short text would cost more than the room that it saves. */
function most(body: Body): number {
  return typeof body === "string" && body.length < 65536 ? body.length * 3 : Buffer.byteLength(body);
}
