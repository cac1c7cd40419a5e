import { SchemachainError } from "../../../engine/errors/error.js";
import { openFolder } from "../../../repository/folders/open-folder.js";
import type { ItemTest } from "../../../stores/file-forms/whole-array.js";
import { FileStore } from "../../../stores/files/file-store.js";
import { OwnFiles } from "../../../stores/files/own-files.js";
import { openStore } from "../../../stores/open-store.js";
import type { Store } from "../../../stores/store.js";
import { Writer } from "../../../stores/writer.js";
import { nothingIn, prepare } from "../../open-source.js";
import { AlreadyWritten } from "../../journal/already-written.js";
import { isBucketUrl, type JournalOptions } from "../../journal/homes/open-home.js";
import { startThreads } from "../../session.js";
import { StorePass } from "../../passes/store-pass.js";
import type { Pool } from "../../threads/pool.js";
import { itemTestFor } from "../../bare-arrays.js";
import { Snapshot, differences } from "../../fingerprint.js";
import type { Markers, Plan, RangeResult } from "../protocol.js";
import { RangeSession, type Attempt } from "./range-session.js";
import { SharedJournal, recorderFor } from "./shared-journal.js";

/** What is a worker's own affair. All else comes from the run's plan. */
export interface Equipment {
  root: string;
  jobs?: number;
  python?: string;
  journalDir?: string;
}

/** Names files as the coordinator's user wrote them. */
class SharedFiles extends FileStore {
  constructor(
    source: string,
    private readonly base: string,
  ) {
    super(source);
  }

  override get shownFolder(): string {
    return this.base;
  }
}

async function storeOf({ address, base }: Plan): Promise<Store> {
  return base === undefined ? openStore(address) : new SharedFiles(address.source, base);
}

/** Only a folder may have another address on this machine. */
function reached(planned: JournalOptions, journalDir: string | undefined): JournalOptions {
  const isFolder = planned.journalTable === undefined && !isBucketUrl(planned.journalDir);
  return isFolder && journalDir !== undefined ? { journalDir } : planned;
}

function journalPlaces({ journal }: Plan, journalDir: string | undefined): JournalOptions[] {
  if (journal?.table !== undefined) return [{ journalTable: journal.table }];
  const planned = { journalDir: journal?.home, journalEndpoint: journal?.endpoint };
  const place = reached(planned, journalDir);
  return place === planned ? [planned, {}] : [place];
}

/** What a worker keeps from one range of a run to the next: the store, the threads and the journal. */
export class Workplace {
  /** Throws, with the reason, where this worker must not work on the run. */
  static async open(
    plan: Plan,
    { root, jobs, python, journalDir }: Equipment,
    signal: AbortSignal,
  ): Promise<Workplace> {
    const folder = openFolder(root);
    folder.assertSound();
    const snapshot = new Snapshot(folder);
    const different = differences(snapshot.fingerprint, plan.fingerprint);
    if (different) {
      const advice = "Give it the same revision as the coordinator.";
      throw new SchemachainError("BAD_REPOSITORY", `Its repository differs from the run's in ${different}. ${advice}`);
    }
    const store = await storeOf(plan);
    try {
      await prepare(store, { ...plan.options, signal }, new OwnFiles(folder.root));
      if (store.id !== plan.store)
        throw new SchemachainError("BAD_SOURCE", `Its settings lead to ${store.id}, not to ${plan.store}. Mend them.`);
      if (plan.base !== undefined && (await store.count?.()) === 0) throw nothingIn(store);
      const normalises = store.normalises === true;
      const places = journalPlaces(plan, journalDir);
      const journal = plan.journal && (await SharedJournal.open(plan.journal.id, root, places, store));
      const journals = journal?.place ?? (plan.journals && reached(plan.journals, journalDir));
      const written = await AlreadyWritten.open(root, store, plan.task, { ...plan.options, ...journals });
      const opened = { folder, options: { ...plan.open, python } };
      const pool = startThreads(opened, plan.task, { ...plan.options, jobs }, !normalises);
      return new Workplace(plan, snapshot, store, pool, journal, written, itemTestFor(opened, plan.task));
    } catch (error) {
      await store.close?.();
      throw error;
    }
  }

  private constructor(
    private readonly plan: Plan,
    private readonly snapshot: Snapshot,
    private readonly store: Store,
    private readonly pool: Pool,
    private readonly journal: SharedJournal | undefined,
    private readonly written: AlreadyWritten | undefined,
    private readonly itemTest: ItemTest | undefined,
  ) {}

  /** The folders that this worker is going to write to. */
  get folders(): Markers {
    const { store, plan, journal } = this;
    return { journal: journal?.folder, source: plan.options.write && FileStore.is(store) ? store.root : undefined };
  }

  async work(attempt: Attempt): Promise<RangeResult> {
    const { range, earlier, signal } = attempt;
    const began = performance.now();
    const session = new RangeSession(this.pool, this.plan, attempt, this.written);
    session.itemTest = this.itemTest;
    await session.pace();
    const journal = recorderFor(this.journal, (keys) => (this.assertUntouched(), session.intend(keys)));
    const writer = this.plan.options.write ? new Writer(this.store, { journal, signal }) : undefined;
    const pass = new StorePass(session, this.store, { writer });
    let keys = 0;
    if (earlier) {
      keys += await pass.range({ after: range.after, until: earlier.until });
      session.adopt(earlier);
    }
    keys += await pass.range({ after: earlier?.until ?? range.after, until: range.until });
    // A pass that was stopped may have ended quietly, short of the end.
    signal?.throwIfAborted();
    this.assertUntouched();
    const { tally, failures, uncheckedKeys } = session;
    return { keys, milliseconds: performance.now() - began, tally: tally.toPlain(), failures, uncheckedKeys };
  }

  /** Ends the ranges that wait for a thread. */
  halt(): void {
    this.pool.close();
  }

  async close(): Promise<void> {
    this.halt();
    await this.journal?.close();
    await this.written?.close();
    await this.store.close?.();
  }

  /** The threads may have loaded the new file, so nothing that they made is written or reported. */
  private assertUntouched(): void {
    const { touched } = this.snapshot;
    if (touched) throw new SchemachainError("BAD_REPOSITORY", `${touched} changed while the worker was at work.`);
  }
}
