import type { Chain } from "../../chain/chain.js";
import type { Held } from "../../chain/held.js";
import type { StepObserver } from "../../chain/hop.js";
import type { Version } from "../../chain/lineage.js";
import type { MaybePromise } from "../../chain/model.js";
import { SchemachainError, messageOf, type Failure } from "../../errors/error.js";
import { JsonDocument } from "../../json/document.js";
import { watchLosses } from "../../loss/watch-losses.js";
import { documentFacts } from "../../storage/document-facts.js";
import { workFor, type Counts, type Visit, type Work } from "../tasks/task.js";
import { Outcome, type Remark, type Setup } from "./protocol.js";
import type { StepWatch } from "./step-watch.js";

/** One document on its way through a task, and what became of it. */
export class Passage implements Visit {
  found: Version | undefined = undefined;
  reached: Version | undefined = undefined;
  counts: Counts | undefined = undefined;
  outcome: number = Outcome.skipped;
  before = "";
  /** The new text, if the document changed. */
  after: string | undefined = undefined;
  remark: Remark | undefined = undefined;
  /** The file of the last step that began. */
  step: string | undefined = undefined;
  readonly observer: StepObserver;

  constructor(watch: StepWatch, losses: Setup["losses"]) {
    const lossWatch =
      losses === "ignore" ? undefined : watchLosses((step, pointers) => this.lost(step, pointers, losses));
    this.observer = (leg, step, input) => {
      const check = lossWatch?.(leg, step, input);
      this.step = leg.step.file;
      const leave = watch.enter(leg, step, input);
      return check ? (output) => (leave?.(output), check(output)) : leave;
    };
  }

  fail(thrown: unknown): void {
    const tooDeep = thrown instanceof RangeError;
    const error =
      thrown instanceof SchemachainError
        ? thrown
        : new SchemachainError(
            tooDeep ? "TOO_LARGE" : "STEP_FAILED",
            `The document cannot be handled: ${messageOf(thrown)}.`,
          );
    this.outcome = Outcome.failed;
    this.remark = { failure: error.toJSON(), losses: error.code === "DATA_LOSS" ? this.remark?.losses : undefined };
  }

  private lost(step: string, pointers: string[], losses: Setup["losses"]): void {
    const list = ((this.remark ??= {}).losses ??= []);
    for (const pointer of pointers) list.push([step, pointer]);
    if (losses !== "fail") return;
    const message = `${step} loses the value at ${pointers[0]}. Keep it, or declare it in the step's "consumes".`;
    throw new SchemachainError("DATA_LOSS", message, { step, pointer: pointers[0] });
  }
}

/** Text in, text out: reads one document, has the task work on it, and writes it. */
export class DocumentRunner {
  private readonly work: Work;

  constructor(
    private readonly chain: Chain,
    private readonly setup: Setup,
    private readonly watch: StepWatch,
  ) {
    this.work = workFor(setup.task, chain);
  }

  /** Throws, or rejects, if the document fails. */
  run(text: string, passage: Passage): MaybePromise<void> {
    const document = new JsonDocument((passage.before = text), this.chain.maxDepth, this.setup.keepsLayout);
    const input = this.chain.adopt(document);
    const output = this.work(input, passage);
    if (!(output instanceof Promise)) return this.finish(document, input, output, passage);
    return this.watch
      .awaited(output, () => passage.step, this.setup.stepTimeout)
      .then((result) => this.finish(document, input, result, passage));
  }

  /** Fails a document that ended an earlier thread. It still counts for its version, if that can safely be told. */
  condemn(text: string, passage: Passage, failure: Failure): void {
    passage.outcome = Outcome.failed;
    passage.remark = { failure };
    if (failure.step === undefined) return;
    passage.found = this.chain.identify(this.chain.adopt(new JsonDocument(text, Infinity)), this.setup.task.type);
  }

  private finish(document: JsonDocument, input: Held, output: Held, passage: Passage): void {
    if (output !== input) passage.after = document.write(output.value, output.exact.length > 0);
    // A task may make a new document that says the same.
    if (passage.after === passage.before) passage.after = undefined;
    passage.outcome = passage.after === undefined ? Outcome.unchanged : Outcome.changed;
    const facts = this.setup.facts && passage.reached && documentFacts(output.value, passage.reached, this.chain);
    if (facts) (passage.remark ??= {}).facts = facts;
    if (passage.counts) (passage.remark ??= {}).counts = passage.counts;
  }
}
