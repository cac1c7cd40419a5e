import { closeSync, openSync } from "node:fs";
import path from "node:path";
import type { Listing } from "../../stores/files/listing.js";
import { OwnFiles } from "../../stores/files/own-files.js";
import { below, select } from "../../stores/files/selection.js";
import type { Body } from "../../stores/store.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { writeDurably } from "../../system/atomic-files/draft.js";
import { readChunks } from "../../system/atomic-files/read-chunks.js";
import { realPath } from "../../system/real-path.js";
import { isFile, shortPath } from "../../system/text-files.js";
import { Turns } from "../../system/turns.js";
import { mapLimited } from "../in-order.js";
import { someOf } from "../passed-over.js";
import { fileTarget, type Output, type Target } from "./outputs.js";
import type { Places } from "./places.js";

/** A folder that mirrors the source. */
export class Mirror implements Output {
  /** The real file of each key. */
  private readonly claimed = new Map<string, string>();
  private readonly written = new Set<string>();
  private readonly secondNames: [key: string, first: string][];

  /** @param listing that of a source of files. The keys of a bucket are claimed as they come. */
  constructor(
    private readonly flag: string,
    private readonly folder: string,
    private readonly places: Places,
    listing: Listing | undefined,
  ) {
    for (const key of listing?.files.values() ?? []) this.fileOf(key);
    // A folder that began as a copy of the source has the source's links already.
    this.secondNames = [...(listing?.secondNames ?? [])].filter(
      ([key, first]) => realPath(below(folder, key)) !== this.fileOf(first),
    );
    for (const [key] of this.secondNames) this.fileOf(key);
  }

  open(key: string): Target {
    const file = this.fileOf(key);
    const target = fileTarget(file);
    return { ...target, commit: () => target.commit().then(() => void this.written.add(file)) };
  }

  async put(values: readonly { key: string; body: Body }[]): Promise<void> {
    for (const { key } of values) this.fileOf(key);
    await mapLimited(values, 64, ({ key, body }) => this.save(key, toBytes(body)));
  }

  /** A file with several names is read once, and the copy has it under each. */
  async close(complete: boolean): Promise<void> {
    for (const [key, first] of complete ? this.secondNames : []) {
      if (!this.written.has(this.fileOf(first))) continue;
      const descriptor = openSync(this.fileOf(first), "r");
      await this.save(key, readChunks(descriptor)).finally(() => closeSync(descriptor));
    }
  }

  /** Nothing shows that such a file is not the user's own, or the last copy of a document, so it is only named. */
  async leftovers(signal: AbortSignal | undefined): Promise<string[]> {
    const list = async (): Promise<Listing> => select(this.folder).list(new OwnFiles(), {}, new Turns(signal));
    const present = (await list().catch(() => undefined))?.files.keys() ?? [];
    const strangers = [...present].filter((file) => !this.places.isOutput(file) && !this.places.inputs.has(file));
    const unwritten = [...this.claimed.values()].filter((file) => !this.written.has(file) && isFile(file));
    const stale = [...unwritten, ...(this.flag === "--rejects" ? strangers : [])].sort().map(shortPath);
    if (stale.length === 0) return [];
    const place = shortPath(this.folder) + path.sep;
    const advice = `If they are stale, left by an earlier run, remove them or give ${this.flag} an empty folder.`;
    return [`This run did not write these files in ${place}: ${someOf(stale)}. ${advice}`];
  }

  private async save(key: string, content: Uint8Array | Iterable<Uint8Array>): Promise<void> {
    await writeDurably(this.fileOf(key), content);
    this.written.add(this.fileOf(key));
  }

  private fileOf(key: string): string {
    const file = this.claimed.get(key) ?? this.places.claim(this.flag, below(this.folder, key), this.folder);
    this.claimed.set(key, file);
    return file;
  }
}
