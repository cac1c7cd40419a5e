import type { Bytes } from "./file-forms/piece.js";
import type { UploadTracker } from "./large-values.js";
import { SchemachainError } from "../engine/errors/error.js";
import { ATTEMPTS, backOff } from "./back-off.js";
import { storeFailure } from "./store-failure.js";
import { sameValue, sameVersion } from "./same-value.js";
import type { Write, Store, WriteResult, Body, OnAltered, Stored } from "./store.js";

export interface Digest {
  length: number;
  hash: string;
}

/** A new content for a file that is too large to pass through the store as a value. */
export interface FileWrite {
  key: string;
  /** Gives the file once more, as it was read. */
  original: () => Bytes;
  written: Digest;
  /** Its form lets an application add documents at its end. */
  mayGrow?: boolean;
  /** Puts the new content in the file's place, durably, if the file is still the one that was read. */
  replace(): Promise<boolean>;
}

/** Keeps originals. Each is durable when its promise resolves. */
export interface Recorder {
  record(writes: readonly Write[]): Promise<Recorded>;
  recordFile(write: FileWrite): Promise<Recorded>;
  /** Notes the uploads for a key while they are under way, so that none outlives a run that is killed. */
  uploadsOf?(key: string): UploadTracker;
}

/** What came of some writes, where that is not simply that they were made. */
export interface Settlement {
  /** Keys that were not written after all, so that `undo` need not ask after them. */
  unwritten: string[];
  /** What the store kept in place of what it was given. */
  altered?: Map<string, Kept>;
}

/** It has a `version` only if that is not the one that was written. */
type Kept = Pick<Stored, "body" | "version">;

export interface Recorded {
  settle(settlement: Settlement): Promise<void>;
}

interface WriterOptions {
  journal?: Recorder;
  /** False where a change is made anew after a conflict, so that one whose answer got lost would be made twice. */
  retries?: boolean;
  signal?: AbortSignal;
}

const TURNED_DOWN = "The store took the write but kept the old value. Look for a trigger that forbids the change.";
const MISMATCHED =
  "It was written, and a trigger left its document and its version column at odds. Mend the trigger, and undo the run.";

/**
 * The one way in which users' data is changed. The original is durable in the journal first, the write happens only if
 * the store still holds what was read, and the journal is then told what came of it.
 */
export class Writer {
  /** How many values the store changed as they were written. */
  altered = 0;

  constructor(
    private readonly store: Omit<Store, "list">,
    private readonly options: WriterOptions = {},
  ) {}

  /** Throws where the store as a whole cannot be written. */
  async values(writes: readonly Write[]): Promise<WriteResult[]> {
    if (writes.length === 0) return [];
    const recorded = await this.options.journal?.record(writes);
    const altered = new Map<string, Kept>();
    const onAltered: OnAltered = (key, body, version) => void altered.set(key, { body, version });
    const { results, repeated } = await this.attempt(writes, onAltered).catch((error: unknown) => {
      throw storeFailure(`${this.store.id} cannot be written`, error);
    });
    const unwritten: string[] = [];
    for (const [at, write] of writes.entries()) {
      const kept = altered.get(write.key);
      const keptOld = wasTurnedDown(write, kept?.body);
      const hasNewVersion = !sameVersion(
        kept?.version === undefined ? write.version : kept.version,
        write.expected?.version,
      );
      if (keptOld ? write.version !== undefined && hasNewVersion : kept?.version !== undefined) {
        results[at] = new SchemachainError("STORE_FAILED", MISMATCHED);
      } else if (keptOld) {
        results[at] = new SchemachainError("STORE_FAILED", TURNED_DOWN);
        altered.delete(write.key);
        unwritten.push(write.key);
      }
      // A write may have gone through although its answer got lost, and its repeat then shows as a conflict.
      else if (!repeated && this.isUnwritten(results[at])) unwritten.push(write.key);
    }
    this.altered += altered.size;
    if (unwritten.length + altered.size > 0) await recorded?.settle({ unwritten, altered });
    return results;
  }

  /** False where the file is no longer the one that was read. */
  async file(write: FileWrite): Promise<boolean> {
    const recorded = await this.options.journal?.recordFile(write);
    this.options.signal?.throwIfAborted();
    const replaced = await write.replace();
    if (!replaced) await recorded?.settle({ unwritten: [write.key] });
    return replaced;
  }

  uploadsOf(key: string): UploadTracker | undefined {
    return this.options.journal?.uploadsOf?.(key);
  }

  /** The built-in stores give an error of ours, or of the file system, only for a value that they left alone. */
  private isUnwritten(result: WriteResult | undefined): boolean {
    if (typeof result !== "object") return result === "conflict";
    return this.store.address !== undefined && ("syscall" in result || result instanceof SchemachainError);
  }

  /** Repeating a conditional write is safe: if the first went through, the second finds the value changed. */
  private async attempt(
    writes: readonly Write[],
    onAltered: OnAltered,
  ): Promise<{ results: WriteResult[]; repeated: boolean }> {
    const { store } = this;
    const { retries = true, signal } = this.options;
    const results: WriteResult[] = [];
    let open = [...writes.entries()];
    for (let attempt = 1; ; attempt++) {
      const isPassing = (error: unknown) => retries && attempt < ATTEMPTS && store.isTransient?.(error);
      const send = async () =>
        store.write(
          open.map(([, write]) => write),
          onAltered,
        );
      const answers = await send().catch((error: unknown) => {
        if (isPassing(error)) return open.map(() => error as Error);
        throw error;
      });
      open = open.filter(([index], at) => {
        const result = (results[index] = answers[at] ?? new Error("the store gave no result for it"));
        return typeof result !== "string" && isPassing(result);
      });
      if (open.length === 0) return { results, repeated: attempt > 1 };
      await backOff(attempt - 1, signal);
    }
  }
}

function wasTurnedDown({ body, expected }: Write, kept: Body | undefined): boolean {
  return kept !== undefined && expected !== undefined && sameValue(kept, expected.body) && !sameValue(kept, body);
}
