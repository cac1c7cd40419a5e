import { SchemachainError, placed } from "../../engine/errors/error.js";
import { nameIn } from "../../stores/files/file-store.js";
import { retrying } from "../../stores/retry.js";
import { storeFailure } from "../../stores/store-failure.js";
import { sameValue, sameVersion } from "../../stores/same-value.js";
import type { Store, Write, Stored } from "../../stores/store.js";
import { Writer, type Recorder } from "../../stores/writer.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { mapLimited } from "../in-order.js";
import type { Journal } from "../journal/journal.js";
import { changesOf, recordsIn, type Original, type OriginalFile } from "../journal/reader.js";
import type { JournalWriter } from "../journal/writer.js";
import { alteredNotes } from "../passes/in-place.js";
import { LISTED_FAILURES } from "../report/tally.js";
import type { UndoOptions, UndoReport } from "./api.js";
import { restoreFile } from "./restore-file.js";
import { EDITED, DELETED, NO_COLUMN, type State } from "./state.js";
import type { StrayCheck } from "./strays.js";

/** Puts back the originals of a journal, and keeps count of what is left. */
export class Restorer {
  /** How many edits have been overwritten. */
  overwritten = 0;
  private readonly counts = { restored: 0, unchanged: 0 };
  private readonly left = new Map<string, SchemachainError>();
  private readonly writers: Writer[] = [];

  /** @param marks where to note what has been put back; absent for a copy of the store, where no such note holds */
  constructor(
    private readonly journal: Journal,
    private readonly store: Store,
    private readonly marks: JournalWriter | undefined,
    private readonly watch: Pick<UndoOptions, "signal" | "onProgress">,
    private readonly strayed: StrayCheck,
  ) {}

  /** Restores wherever the store still holds what the run left. */
  async restoreUnedited(): Promise<void> {
    const { counts, left } = this;
    const writer = this.writer();
    for await (const [key, state] of this.pass(writer, () => true, false)) {
      if (typeof state === "string") counts[state]++;
      else if (!left.has(key)) left.set(key, state);
    }
    if (left.size === 0) return;
    // A key is recorded again when a write did not happen. Such a record fits nothing, while another one does.
    for await (const [key, state] of this.pass(writer, (key) => left.get(key) === EDITED, false)) {
      if (typeof state === "string") left.delete(key);
      if (state === "restored") counts.restored++;
    }
  }

  /** Restores the values that were left for an edit, once `edits` has kept them. */
  async restoreOverEdits(edits: Recorder): Promise<void> {
    const edited = new Set([...this.left].flatMap(([key, error]) => (error === EDITED ? key : [])));
    for await (const [key, state] of this.pass(this.writer(edits), (key) => edited.delete(key), true)) {
      if (typeof state !== "string") this.left.set(key, state);
      else if (this.left.delete(key)) {
        this.counts[state]++;
        if (state === "restored") this.overwritten++;
      }
    }
  }

  report(): UndoReport {
    const { store, left } = this;
    const failures = [...left]
      .slice(0, LISTED_FAILURES)
      .map(([key, error]) => placed(error, { key: nameIn(store, key) }).toJSON());
    const notes = this.writers.flatMap(alteredNotes);
    const run = this.journal.manifest.id;
    return { run, ...this.counts, failed: left.size, failures, ...(notes.length > 0 && { notes }) };
  }

  private writer(journal?: Recorder): Writer {
    const writer = new Writer(this.store, { journal, signal: this.watch.signal });
    this.writers.push(writer);
    return writer;
  }

  /** Goes through the journal from its end, with the keys that are `wanted`. */
  private async *pass(
    writer: Writer,
    wanted: (key: string) => boolean,
    overEdits: boolean,
  ): AsyncGenerator<[string, State]> {
    const { store, marks, counts, left } = this;
    const { signal, onProgress } = this.watch;
    for await (const change of changesOf(this.journal)) {
      signal?.throwIfAborted();
      const { frame, file } = change;
      const open: (Original | OriginalFile)[] = [];
      for (const original of recordsIn(change).filter(({ key }) => wanted(key))) {
        const stray = this.strayed(original.key);
        if (stray) yield [original.key, marks && original.isRestored ? "unchanged" : stray];
        else open.push(original);
      }
      if (open.length === 0) continue;
      const found = file
        ? [await restoreFile(store, writer, file, overEdits)]
        : await this.restore(writer, open as Original[], overEdits);
      // What has become of a value since an earlier undo put it back is no longer this run's affair.
      const states = found.map((it, at) =>
        marks && open[at]?.isRestored && (it === EDITED || it === DELETED) ? "unchanged" : it,
      );
      const keys = open.map(({ key }) => key);
      await marks?.recordRestored(
        frame,
        keys.filter((_, at) => states[at] === "restored"),
      );
      yield* states.map((state, at): [string, State] => [keys[at] ?? "", state]);
      onProgress?.({
        total: counts.restored + counts.unchanged + left.size,
        changed: counts.restored,
        failed: left.size,
      });
    }
  }

  private async restore(writer: Writer, originals: Original[], overEdits: boolean): Promise<State[]> {
    const plans = await mapLimited(originals, 16, async (original): Promise<State | Write> => {
      const now = await this.read(original.key);
      if (now === undefined || now instanceof SchemachainError) return now ?? DELETED;
      if (original.version !== undefined && now.version === undefined) return NO_COLUMN;
      if (this.isOriginal(now, original)) return "unchanged";
      const { key, body, version, versionLeft = now.version } = original;
      const isAsLeft = original.wasWritten(now.body) && sameVersion(now.version, versionLeft);
      return overEdits || isAsLeft ? { key, body, version, expected: now } : EDITED;
    });
    const results = await writer.values(plans.filter(isWrite));
    let written = 0;
    return mapLimited(plans, 16, async (plan) => {
      if (!isWrite(plan)) return plan;
      const result = results[written++];
      if (result !== "conflict")
        return result === "written" ? "restored" : storeFailure("It cannot be written", result);
      // A write whose answer got lost is repeated, and then meets itself.
      const now = await this.read(plan.key);
      return now && !(now instanceof SchemachainError) && this.isOriginal(now, plan) ? "restored" : EDITED;
    });
  }

  private isOriginal(now: Stored, { body, version = now.version }: Pick<Write, "body" | "version">): boolean {
    if (!sameVersion(now.version, version)) return false;
    return toBytes(now.body).equals(toBytes(body)) || (this.store.normalises === true && sameValue(now.body, body));
  }

  /** A value that cannot be read is left alone, while a store that is away ends the undo. */
  private read(key: string): Promise<Stored | SchemachainError | undefined> {
    const [store, { signal }] = [this.store, this.watch];
    return retrying(store, () => store.read(key), signal).catch((error: unknown) => {
      if (signal?.aborted || store.isTransient?.(error)) throw storeFailure(`${store.id} cannot be read`, error);
      return storeFailure("It cannot be read", error);
    });
  }
}

function isWrite(plan: State | Write): plan is Write {
  return typeof plan === "object" && !(plan instanceof SchemachainError);
}
