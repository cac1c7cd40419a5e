import { setTimeout as sleep } from "node:timers/promises";
import type { Version } from "../../engine/chain/lineage.js";
import { openChain } from "../../library/open.js";
import { VersionCell } from "../../library/version-column.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import type { StepWatch } from "../../repository/step-thread/step-watch.js";
import { sweepFor } from "../../system/garbage.js";
import { changesDocuments } from "../tasks/task.js";
import { DocumentRunner, DocumentState } from "./document-runner.js";
import { LossSample } from "./loss-sample.js";
import { LARGEST_SAMPLE, Outcome, type Job, type Result, type Setup, type VersionColumn } from "./protocol.js";
import { StepSample } from "./step-sample.js";
import { documentsOf, type JobDocuments } from "./job-documents.js";

/** How many documents may wait for asynchronous steps at once. Steps in other languages get them as one batch. */
const AT_ONCE = 256;

/** Works through the documents of a job, and gathers the results in their order. */
export class JobRunner {
  private readonly documents: DocumentRunner;
  private readonly samples: { losses: LossSample; steps: StepSample | undefined };

  constructor(
    private readonly setup: Setup,
    private readonly watch: StepWatch,
  ) {
    const chain = openChain({ folder: openFolder(setup.root), options: setup.open });
    this.documents = new DocumentRunner(chain, setup, watch);
    const showsChanges = setup.samples && setup.task.name !== "views";
    this.samples = { losses: new LossSample(), steps: showsChanges ? new StepSample() : undefined };
  }

  async answer(job: Job): Promise<Result> {
    if (job.input.kind === "values") sweepFor(job.input.bodies);
    const texts = documentsOf(job.input, this.setup);
    const results = new ResultBuilder(texts, job, this.setup);
    this.samples.losses.beginJob();
    const heart = setInterval(() => this.watch.idle(), 50).unref();
    const waiting: [DocumentState, Promise<void> | void][] = [];
    for (let index = 0; index < texts.length && results.hasBudget; index++) {
      const state = new DocumentState(this.watch, this.setup, this.samples, texts.keys ?? job.input.keys, index);
      state.cell = cellAt(job.input.column, index);
      const pending = this.begin(index, texts, job, state);
      if (!pending && waiting.length === 0 && !job.serial) results.enter(state);
      else waiting.push([state, pending]);
      if (waiting.length >= Math.min(job.serial ? 1 : AT_ONCE, results.work)) await this.settle(waiting, results, job);
    }
    await this.settle(waiting, results, job);
    clearInterval(heart);
    this.watch.begin(-1);
    if (!job.serial) await this.watch.outwaitTimers();
    (process as NodeJS.EventEmitter).emit("schemachain:warm");
    return results.close();
  }

  private begin(index: number, texts: JobDocuments, job: Job, state: DocumentState): Promise<void> | void {
    this.watch.begin(index, job.serial === true);
    const failure =
      (job.input.kind === "values" ? job.input.unreadable?.get(index) : undefined) ?? job.doomed?.get(index);
    try {
      const text = texts.text(index);
      state.withTracers = texts.withTracers?.bind(texts, index);
      state.isDrawn = text !== undefined && this.samples.losses.draws(text);
      if (failure) this.documents.condemn(text ?? "", state, failure);
      else if (text !== undefined) return this.documents.run(text, state)?.catch((error: unknown) => state.fail(error));
    } catch (error) {
      state.fail(error);
    }
  }

  private async settle(
    waiting: [DocumentState, Promise<void> | void][],
    results: ResultBuilder,
    job: Job,
  ): Promise<void> {
    for (const [, pending] of waiting) await pending;
    const states = waiting.splice(0).map(([state]) => state);
    if (job.serial && states.length > 0) await sleep().then(() => this.watch.outwaitTimers());
    if (states.some(({ remark }) => remark?.failure)) this.documents.failMixedUp(states);
    for (const state of states) if (results.hasBudget) results.enter(state);
  }
}

function cellAt(column: VersionColumn | undefined, index: number): VersionCell | undefined {
  return (
    column &&
    new VersionCell(Array.isArray(column.stored) ? (column.stored[index] ?? null) : column.stored, column.kind)
  );
}

/** The result of a job, as it grows. */
class ResultBuilder {
  work: number;
  private failures: number;
  private index = 0;
  private readonly result: Result;
  private readonly ids = new Map<Version, number>();
  private readonly sampled = new Set<Version>();
  private readonly countsUnchanged: boolean;

  constructor(
    private readonly texts: JobDocuments,
    { budget }: Job,
    private readonly setup: Setup,
  ) {
    this.work = budget.work;
    this.failures = budget.failures;
    this.countsUnchanged = !changesDocuments(setup.task);
    const { length } = texts;
    this.result = {
      outcomes: new Uint8Array(length),
      found: new Uint16Array(length),
      versions: [],
      remarks: new Map(),
    };
  }

  get hasBudget(): boolean {
    return this.work > 0 && this.failures > 0;
  }

  enter(state: DocumentState): void {
    const { outcome, found } = state;
    const index = this.index++;
    this.result.outcomes[index] = outcome;
    if (found) this.result.found[index] = this.ids.get(found) ?? this.register(found);
    if (this.setup.samples) this.sample(state);
    if (state.newVersion !== undefined && outcome === Outcome.changed)
      (this.result.newVersions ??= new Map()).set(index, state.newVersion);
    if (state.remark) this.result.remarks.set(index, state.remark);
    if (outcome === Outcome.failed) this.failures--;
    if (outcome >= (this.countsUnchanged ? Outcome.unchanged : Outcome.changed)) this.work--;
    this.texts.put(index, outcome, state.after, state.traced);
  }

  close(): Result {
    return { ...this.result, ...this.texts.finish(this.result) };
  }

  private register(version: Version): number {
    const id = this.result.versions.push([version.type.name, version.label]);
    this.ids.set(version, id);
    return id;
  }

  private sample(state: DocumentState): void {
    const { found, reached, before, after } = state;
    if (!found || after === undefined || after === before || before.length > LARGEST_SAMPLE || this.sampled.has(found))
      return;
    this.sampled.add(found);
    (state.remark ??= {}).sample = { to: (reached ?? found).label, before, after };
  }
}
