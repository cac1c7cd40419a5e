import { readFileSync } from "node:fs";
import { realpath } from "node:fs/promises";
import path from "node:path";
import { codeOf } from "../../engine/errors/error.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { soon } from "../../system/soon.js";
import type { Choice } from "../globs.js";
import type { Located, Location } from "../location.js";
import type { KeyRange, ListOptions, Listed, Page, Store, StoreAddress, Stored, Write, WriteResult } from "../store.js";
import { Draft, statOf, syncFolder } from "../../system/atomic-files/draft.js";
import { absolutePath } from "../../system/real-path.js";
import { Turns } from "../../system/turns.js";
import type { Listing } from "./listing.js";
import { OwnFiles } from "./own-files.js";
import { below, select, type Selection } from "./selection.js";
import { sweep } from "../../system/atomic-files/temporary.js";

/** Larger files are left out of a page, for the run to stream. */
const SMALL_FILE = 256 * 1024;
const PAGE_BYTES = 8 * 1024 * 1024;
/** Flushing many files at once lets the disk do it in one go; more would run out of descriptors on macOS. */
const DRAFTS_AT_ONCE = 128;

const IS_FILE_STORE = Symbol.for("schemachain.files");

/** A file, a folder or a glob. A key is a path from `root`, and a value is a whole file. */
export class FileStore implements Located {
  readonly [IS_FILE_STORE] = true;
  readonly holdsFiles = true;
  readonly id: string;
  readonly address: StoreAddress;
  readonly root: string;
  readonly selection: Selection;
  private listed: Listing | undefined;
  private isStale = true;
  private own: OwnFiles | undefined;
  private choice: Choice = {};

  constructor(source: string) {
    this.selection = select(source);
    this.root = absolutePath(this.selection.base);
    this.id = absolutePath(source);
    this.address = { source: this.id };
  }

  /** Also recognises one from another entry point's copy of this class. */
  static is(store: Store | undefined): store is FileStore {
    return store !== undefined && IS_FILE_STORE in store;
  }

  pathOf(key: string): string {
    return below(this.root, key);
  }

  /** `root` as the user wrote it. */
  get shownFolder(): string {
    return this.selection.base;
  }

  /** The file as the user would write it. */
  nameOf(key: string): string {
    return path.join(this.shownFolder, key);
  }

  /** Has the next listing pass over all that the repository in use needs, wherever that is kept, and heed a choice. */
  passOver(own: OwnFiles, { include, exclude }: Choice = {}): void {
    this.choice = { include, exclude };
    this.own = own;
  }

  /** A run works on the files that were there when it began. */
  async prepare({ write, signal }: { write: boolean; signal?: AbortSignal }): Promise<void> {
    const turns = new Turns(signal);
    this.listed = await this.selection.list(this.own ?? new OwnFiles(), this.choice, turns);
    this.isStale = false;
    const swept = new Set<string>();
    for (const file of write ? this.listed.files.keys() : []) {
      if (turns.isOver) await turns.next();
      const folder = path.dirname(file);
      if (!swept.has(folder)) sweep(folder);
      swept.add(folder);
    }
  }

  identity(): Promise<string> {
    return realpath(this.selection.kind === "file" ? this.id : this.root);
  }

  async locate(): Promise<Location> {
    return { name: "", path: await realpath(this.root) };
  }

  /** As `prepare` made it. */
  get listing(): Listing {
    if (!this.listed) throw new Error(`${this.id} has not been listed yet.`);
    return this.listed;
  }

  get keys(): readonly string[] {
    return this.listing.keys;
  }

  async count(): Promise<number> {
    return (await this.currentKeys()).length;
  }

  async list({ after, until, limit, maxSize = Infinity }: ListOptions): Promise<Page> {
    const keys = await this.currentKeys();
    const end = until === undefined ? keys.length : firstAfter(keys, until);
    const entries: Listed[] = [];
    let index = after === undefined ? 0 : firstAfter(keys, after);
    for (let bytes = 0; index < end && entries.length < limit && bytes < PAGE_BYTES; index++) {
      const entry = this.entry(keys[index] ?? "", Math.min(maxSize, SMALL_FILE));
      if (entry) entries.push(entry);
      bytes += entry?.body?.length ?? 0;
    }
    return index < end ? { entries, next: keys[index - 1] } : { entries };
  }

  async *ranges(size: number, after?: string): AsyncIterable<KeyRange> {
    const keys = await this.currentKeys();
    for (let index = after === undefined ? 0 : firstAfter(keys, after); index < keys.length; index += size) {
      yield { after: keys[index - 1], until: index + size < keys.length ? keys[index + size - 1] : undefined };
    }
  }

  private async currentKeys(): Promise<readonly string[]> {
    if (this.isStale) await this.prepare({ write: false });
    return this.keys;
  }

  private entry(key: string, maxSize: number): Listed | undefined {
    try {
      const file = this.pathOf(key);
      const size = statOf(file)?.size;
      if (size === undefined) return undefined;
      return size > maxSize ? { key, size } : { key, size, body: readFileSync(file) };
    } catch {
      // The run reads it again, and reports the cause for this file alone.
      return { key };
    }
  }

  read(key: string): Promise<Stored | undefined> {
    return soon(() => {
      const file = this.pathOf(key);
      return statOf(file) && { key, body: readFileSync(file) };
    });
  }

  async write(writes: readonly Write[]): Promise<WriteResult[]> {
    const results: WriteResult[] = [];
    const folders = new Set<string>();
    for (let start = 0; start < writes.length; start += DRAFTS_AT_ONCE) {
      const some = writes.slice(start, start + DRAFTS_AT_ONCE);
      results.push(...(await Promise.all(some.map((write) => this.writeOne(write, folders)))));
    }
    await Promise.all([...folders].map(syncFolder));
    return results;
  }

  private async writeOne({ key, body, expected }: Write, folders: Set<string>): Promise<WriteResult> {
    let draft: Draft | undefined;
    try {
      draft = new Draft(this.pathOf(key));
      draft.write(toBytes(body));
      await draft.sync();
      folders.add(path.dirname(draft.target));
      if (!expected) {
        draft.create();
        this.isStale = true;
        return "written";
      }
      // Times are too coarse to show an edit that follows a read at once, so the content is compared too.
      const found = statOf(draft.target);
      if (found && readFileSync(draft.target).equals(toBytes(expected.body)) && draft.replace(found)) return "written";
      draft.discard();
      return "conflict";
    } catch (error) {
      draft?.discard();
      return codeOf(error) === (expected ? "ENOENT" : "EEXIST") ? "conflict" : (error as Error);
    }
  }
}

/** What reports call a key of any store. */
export function nameIn(store: Store, key: string): string {
  return FileStore.is(store) ? store.nameOf(key) : key;
}

function firstAfter(sorted: readonly string[], key: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? "") <= key) low = middle + 1;
    else high = middle;
  }
  return low;
}
