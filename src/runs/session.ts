import { availableParallelism } from "node:os";
import { placed, type Failure, type SchemachainError } from "../engine/errors/error.js";
import type { Opened } from "../library/open.js";
import type { UnpackOptions } from "../stores/file-forms/unpack.js";
import type { ItemTest } from "../stores/file-forms/whole-array.js";
import { pause } from "../system/pause.js";
import type { ChangeOptions, Report } from "./api.js";
import type { AlreadyWritten, Verdict } from "./journal/already-written.js";
import { FailureLog } from "./outputs/failure-log.js";
import { Clashes } from "./report/clashes.js";
import { Tally } from "./report/tally.js";
import { withFormAdvice } from "./report/form-advice.js";
import { changesDocuments, type Task } from "./tasks/task.js";
import { Pool } from "./threads/pool.js";
import { Outcome, type Budget, type Input, type Result, type Setup } from "./threads/protocol.js";

const DEFAULT_MAX_SIZE = 256 * 2 ** 20;
const DEFAULT_STEP_TIMEOUT = 60;
const MOST_THREADS = 8;

/** Starts the threads for a task. `keepsLayout` is false for a store that respells JSON anyway. */
export function startThreads(opened: Opened, task: Task, options: ChangeOptions, keepsLayout: boolean): Pool {
  const writes = options.write === true || options.out !== undefined;
  const rehearses = changesDocuments(task) && !writes;
  const setup: Setup = {
    root: opened.folder.root,
    open: opened.options,
    task,
    maxSize: options.maxSize ?? DEFAULT_MAX_SIZE,
    stepTimeout: opened.options.stepTimeout ?? DEFAULT_STEP_TIMEOUT,
    output: options.rejects !== undefined ? "split" : writes ? "whole" : "none",
    keepsLayout,
    losses: options.failOnLoss ? "fail" : rehearses ? "report" : "sample",
    samples: rehearses,
    facts: rehearses || task.name === "validate",
  };
  return new Pool(setup, options.jobs ?? Math.min(availableParallelism(), MOST_THREADS));
}

/** What all parts of one run share: its threads, its counts, and the limits that it keeps to. */
export class Session {
  tally = new Tally();
  /** How much of the source is done, from 0 to 1, where that is known. */
  fraction: number | undefined;
  readonly maxSize: number;
  readonly clashes = new Clashes(this);
  /** Given where a file's array may be one document. */
  itemTest: ItemTest | undefined;
  private readonly log: FailureLog | undefined;
  private tape: (() => void)[] | undefined;
  private ignoresLimit = false;
  private readonly began = performance.now();

  constructor(
    private readonly pool: Pool,
    readonly task: Task,
    readonly options: ChangeOptions,
    readonly written?: AlreadyWritten,
  ) {
    this.maxSize = options.maxSize ?? DEFAULT_MAX_SIZE;
    this.log = options.failures === undefined ? undefined : new FailureLog(options.failures);
  }

  /** How many jobs to have under way. A canary takes one at a time, so that no step runs past the limit. */
  get window(): number {
    return this.options.limit === undefined ? this.pool.capacity : 1;
  }

  get budget(): Budget {
    const { limit = Infinity, maxFailures = Infinity } = this.options;
    const { total, changed, failed } = this.tally;
    return {
      work: (this.ignoresLimit ? Infinity : limit) - (changesDocuments(this.task) ? changed + failed : total),
      failures: Math.max(maxFailures, 1) - failed,
    };
  }

  get stopped(): Report["stopped"] {
    if (this.options.signal?.aborted) return "signal";
    const { work, failures } = this.budget;
    return failures <= 0 ? "max-failures" : work <= 0 ? "limit" : undefined;
  }

  /** How a file of the source is to be read. A stream has no name. */
  unpacking(name: string | undefined, size?: number): UnpackOptions {
    const { form, at, rejects } = this.options;
    const { itemTest } = this;
    const mayBeDocument =
      itemTest &&
      ((item: unknown): boolean => {
        if (Array.isArray(item)) this.tally.splitArray ??= name ?? "the input";
        return itemTest(item);
      });
    return { name, size, form, at, mayBeDocument, divides: rejects !== undefined, maxSize: this.maxSize };
  }

  start(input: Input): Promise<Result> {
    return this.pool.run({ input, budget: this.budget });
  }

  /** The result of a job that was started ahead, done again if the jobs before it have used up its budget. */
  async within(input: Input, result: Result): Promise<Result> {
    const { failures } = this.budget;
    if (failures > result.outcomes.length) return result;
    return result.outcomes.filter((outcome) => outcome === Outcome.failed).length < failures
      ? result
      : this.start(input);
  }

  count(result: Result, keyAt: (index: number) => string, leftOut?: ReadonlySet<number>): void {
    if (this.tape) this.tape.push(this.count.bind(this, { ...result, bytes: undefined }, keyAt, leftOut));
    this.record(this.tally.add(result, keyAt, leftOut));
    for (const [index, { facts }] of result.remarks) {
      if (facts) this.clashes.add(keyAt(index), facts, result.outcomes[index] === Outcome.changed);
    }
  }

  /** Counts a document, or a whole file, that failed outside the threads. */
  fail(key: string, error: SchemachainError): void {
    this.tape?.push(() => this.fail(key, error));
    this.tally.total++;
    this.record([placed(error, { key }).toJSON()]);
  }

  /** Counts documents as failed after all that were counted as changed: those of a file that is not written. */
  failChanged(key: string, error: SchemachainError, counts: { changed: number; repaired: number }): void {
    this.tape?.push(() => this.failChanged(key, error, counts));
    this.tally.changed -= counts.changed;
    this.tally.repaired -= counts.repaired;
    this.tally.failed += counts.changed;
    this.record([placed(error, { key }).toJSON()], true);
  }

  /** Counts a value that is not stepped again. */
  leave(key: string, verdict: Verdict): void {
    if (verdict instanceof Error) this.fail(key, verdict);
    else this.tally.addWritten(verdict.run, 1);
  }

  /** For work that `--limit` must not cut short. */
  async pastLimit(work: () => Promise<void>): Promise<void> {
    this.ignoresLimit = true;
    await work().finally(() => (this.ignoresLimit = false));
  }

  /** Records the failures of documents that have been counted. */
  record(found: readonly Failure[], again = false): void {
    const failures = found.map(withFormAdvice);
    for (const failure of failures) this.tally.fail(failure, again);
    if (failures.length > 0) this.log?.add(failures);
  }

  /** Gives a function that forgets all that is counted from now on: for a file that is not written after all. */
  mark(): () => void {
    const taped = this.tape?.length ?? 0;
    const undo = [this.tally.mark(), this.log?.mark(), () => this.tape?.splice(taped)];
    return () => undo.forEach((it) => it?.());
  }

  /** Does the work, and gives a function that counts once more all that it has counted. */
  async taped(work: () => Promise<void>): Promise<() => void> {
    const tape = (this.tape = []) as (() => void)[];
    await work().finally(() => (this.tape = undefined));
    return () => tape.forEach((count) => count());
  }

  /** Reports progress, and holds the run to its rate. */
  async pace(): Promise<void> {
    const { onProgress, rate, signal } = this.options;
    const { total, changed, failed } = this.tally;
    onProgress?.({ total, changed, failed, fraction: this.fraction });
    const early = rate === undefined ? 0 : (total / rate) * 1000 - (performance.now() - this.began);
    if (early > 0) await pause(early, signal);
  }

  close(): void {
    this.log?.close();
  }
}
