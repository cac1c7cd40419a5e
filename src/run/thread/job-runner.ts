import type { Version } from "../../chain/lineage.js";
import { openChain } from "../../library/open.js";
import { RepositoryFolder } from "../../repository/folder.js";
import { changesDocuments } from "../tasks/task.js";
import { DocumentRunner, Passage } from "./document-runner.js";
import { Outcome, Pulse, type Job, type Message, type Result, type Setup } from "./protocol.js";
import { sheetFor, type Sheet } from "./sheet.js";
import { StepWatch } from "./step-watch.js";

/** How many documents may wait for asynchronous steps at once. Steps in other languages get them as one batch. */
const AT_ONCE = 256;
const LARGEST_SAMPLE = 200_000;

/** Works through the documents of a job, and gathers the results in their order. */
export class JobRunner {
  private readonly watch: StepWatch;
  private readonly documents: DocumentRunner;

  constructor(
    private readonly setup: Setup,
    private readonly pulse: Int32Array,
    send: (message: Message) => void,
  ) {
    const chain = openChain({ folder: RepositoryFolder.open(setup.root), options: setup.open });
    this.watch = new StepWatch(pulse, send);
    this.documents = new DocumentRunner(chain, setup, this.watch);
  }

  async run(job: Job): Promise<Result> {
    const sheet = sheetFor(job.input, this.setup);
    const ledger = new Ledger(sheet, job, this.setup);
    // A timer that fires shows the pool that this thread is waiting, not hanging.
    const heart = setInterval(() => this.watch.beat(), 50);
    const waiting: [Passage, Promise<void> | void][] = [];
    for (let index = 0; index < sheet.length && ledger.hasBudget; index++) {
      const passage = new Passage(this.watch, this.setup.losses);
      const pending = this.begin(index, sheet, job, passage);
      if (!pending && waiting.length === 0 && !job.serial) ledger.enter(passage);
      else waiting.push([passage, pending]);
      if (waiting.length >= Math.min(job.serial ? 1 : AT_ONCE, ledger.work)) await this.settle(waiting, ledger, job);
    }
    await this.settle(waiting, ledger, job);
    clearInterval(heart);
    this.pulse[Pulse.document] = 0;
    return ledger.close();
  }

  private begin(index: number, sheet: Sheet, job: Job, passage: Passage): Promise<void> | void {
    this.pulse[Pulse.document] = index + 1;
    this.watch.leave();
    this.watch.beat();
    const failure = job.doomed?.get(index);
    try {
      const text = sheet.text(index);
      if (failure) this.documents.condemn(text ?? "", passage, failure);
      else if (text !== undefined)
        return this.documents.run(text, passage)?.catch((error: unknown) => passage.fail(error));
    } catch (error) {
      passage.fail(error);
    }
  }

  private async settle(waiting: [Passage, Promise<void> | void][], ledger: Ledger, job: Job): Promise<void> {
    for (const [passage, pending] of waiting.splice(0)) {
      await pending;
      if (job.serial) await new Promise((resolve) => setTimeout(resolve));
      if (ledger.hasBudget) ledger.enter(passage);
    }
  }
}

/** The result of a job, as it grows. */
class Ledger {
  work: number;
  private failures: number;
  private index = 0;
  private readonly result: Result;
  private readonly ids = new Map<Version, number>();
  private readonly sampled = new Set<Version>();
  private readonly countsUnchanged: boolean;

  constructor(
    private readonly sheet: Sheet,
    { budget }: Job,
    private readonly setup: Setup,
  ) {
    this.work = budget.work;
    this.failures = budget.failures;
    this.countsUnchanged = !changesDocuments(setup.task);
    const { length } = sheet;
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

  enter(passage: Passage): void {
    const { outcome, found } = passage;
    const index = this.index++;
    this.result.outcomes[index] = outcome;
    if (found) this.result.found[index] = this.ids.get(found) ?? this.register(found);
    if (this.setup.samples) this.sample(passage);
    if (passage.remark) this.result.remarks.set(index, passage.remark);
    if (outcome === Outcome.failed) this.failures--;
    if (outcome >= (this.countsUnchanged ? Outcome.unchanged : Outcome.changed)) this.work--;
    this.sheet.put(index, outcome, passage.after);
  }

  close(): Result {
    return { ...this.result, ...this.sheet.finish() };
  }

  private register(version: Version): number {
    const id = this.result.versions.push([version.type.name, version.label]);
    this.ids.set(version, id);
    return id;
  }

  private sample(passage: Passage): void {
    const { found, reached, before, after } = passage;
    if (!found || after === undefined || before.length > LARGEST_SAMPLE || this.sampled.has(found)) return;
    this.sampled.add(found);
    (passage.remark ??= {}).sample = { to: (reached ?? found).label, before, after };
  }
}
