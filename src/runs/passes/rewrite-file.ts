import { closeSync, fstatSync, openSync, appendFileSync, type Stats } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { crc32 } from "node:zlib";
import { Packer } from "../../stores/file-forms/packer.js";
import { unpack } from "../../stores/file-forms/unpack.js";
import { refuseIfHeldOpen } from "../../stores/files/held-open.js";
import type { Writer } from "../../stores/writer.js";
import { Draft, isUnchanged, statOf } from "../../system/atomic-files/draft.js";
import { readChunks } from "../../system/atomic-files/read-chunks.js";
import { Digester } from "../journal/digest.js";
import type { Session } from "../session.js";
import { hasResults } from "./as-one.js";
import { Flow } from "./flow.js";

/** How often lines that were appended meanwhile are upgraded too. What comes after that is carried over as it is. */
const CATCH_UPS = 3;
/** How long to wait for a writer that opened the old file just before it was replaced. */
const STRAGGLER_MS = 200;

export interface Place {
  key: string;
  name: string;
  file: string;
  /** Told how many bytes have been read. */
  onRead(length: number): void;
}

/** One attempt to upgrade a file in place, streaming. Gives false if someone else changed the file meanwhile. */
export async function rewriteFile(session: Session, place: Place, writer: Writer): Promise<boolean> {
  const rewrite = new Rewrite(session, place);
  try {
    return await rewrite.run(writer);
  } finally {
    rewrite.close();
  }
}

class Rewrite {
  private readonly descriptor: number;
  private readonly opened: Stats;
  private draft: Draft | undefined;
  private readonly read = { length: 0, checksum: 0 };

  constructor(
    private readonly session: Session,
    private readonly place: Place,
  ) {
    this.descriptor = openSync(place.file, "r");
    this.opened = fstatSync(this.descriptor);
  }

  async run(writer: Writer): Promise<boolean> {
    const { session, place } = this;
    const verdict = await session.written?.ofStream(place.key, { read: () => readChunks(this.descriptor) });
    if (verdict) return (session.leave(place.name, verdict), true);
    const file = await unpack(this.unread(), session.unpacking(place.key, this.opened.size));
    const draft = (this.draft = new Draft(place.file));
    const written = new Digester();
    const kept = new Packer({ write: (bytes) => draft.write(written.add(bytes)) }, file);
    const flow = new Flow(session, place.name, file.form, { kept });
    const isChanged = await hasResults(session, place.name, async () => {
      await flow.pour(file.pieces);
      for (let round = 0; file.appended && round < CATCH_UPS && this.hasGrown(); round++) {
        await flow.pour(file.appended(this.unread()));
      }
      await kept.end();
    });
    if (!isChanged) return true;
    const growable = file.appended !== undefined;
    const isLog = file.form === "lines" || file.form === "concatenated";
    if (isLog) await refuseIfHeldOpen(place.file);
    await draft.sync();
    const replaced = await writer.file({
      key: place.key,
      mayGrow: isLog && !file.gzip,
      original: () => readChunks(this.descriptor, 0, this.read.length),
      written: written.finish(),
      replace: () => draft.durably(growable ? this.replaceGrowing(draft) : this.replace(draft)),
    });
    if (!replaced) return false;
    if (growable && !isUnchanged(this.opened, fstatSync(this.descriptor))) await sleep(STRAGGLER_MS);
    if (growable) this.carryOver(draft.target);
    return true;
  }

  close(): void {
    this.draft?.discard();
    closeSync(this.descriptor);
  }

  private *unread(): Generator<Uint8Array> {
    // Up to a known end: an application may append faster than we upgrade.
    for (const chunk of readChunks(this.descriptor, this.read.length, fstatSync(this.descriptor).size)) {
      this.read.length += chunk.length;
      this.read.checksum = crc32(chunk, this.read.checksum);
      this.place.onRead(chunk.length);
      yield chunk;
    }
  }

  private hasGrown(): boolean {
    return fstatSync(this.descriptor).size > this.read.length;
  }

  /** The file's state, if it is still the file that was opened and still starts with what was read. */
  private intact(): Stats | undefined {
    const now = statOf(this.place.file);
    if (now?.ino !== this.opened.ino || now.size < this.read.length) return undefined;
    // Times are too coarse to vouch for a file that was written just before it was opened.
    if (isUnchanged(this.opened, now) && performance.timeOrigin - now.mtimeMs > 2000) return now;
    let checksum = 0;
    for (const chunk of readChunks(this.descriptor, 0, this.read.length)) checksum = crc32(chunk, checksum);
    return checksum === this.read.checksum ? now : undefined;
  }

  private replace(draft: Draft): boolean {
    const now = this.intact();
    return now?.size === this.read.length && draft.replace(now);
  }

  /** Carries over what is appended up to the rename, and what a writer that had the old file open adds just after. */
  private replaceGrowing(draft: Draft): boolean {
    const checked = this.intact();
    if (!checked) return false;
    const now = statOf(draft.target);
    if (now?.ino !== checked.ino || (now.size <= checked.size && !isUnchanged(checked, now))) return false;
    if (this.hasGrown()) {
      draft.write(this.tail());
      draft.syncNow();
      draft.write(this.tail());
    }
    if (statOf(draft.target)?.ino !== checked.ino) return false;
    draft.rename();
    this.carryOver(draft.target);
    return true;
  }

  private carryOver(file: string): void {
    if (this.hasGrown()) appendFileSync(file, this.tail(), { flush: true });
  }

  private tail(): Buffer {
    return Buffer.concat([...this.unread()]);
  }
}
