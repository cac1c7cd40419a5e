import type { Chain } from "../../engine/chain/chain.js";
import type { Held } from "../../engine/chain/held.js";
import type { StepObserver, StepOutcome } from "../../engine/chain/hop.js";
import { andThen } from "../../engine/chain/in-turn.js";
import type { Version } from "../../engine/chain/lineage.js";
import type { MaybePromise } from "../../engine/chain/model.js";
import type { Leg } from "../../engine/chain/route.js";
import { replay, type Way } from "../../engine/chain/trace.js";
import { writeResult } from "../../engine/chain/write-result.js";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError, messageOf, type Failure } from "../../engine/errors/error.js";
import { JsonDocument } from "../../engine/json/document.js";
import { watchLosses } from "../../checks/losses/watch-losses.js";
import { documentFacts } from "../../engine/constraints/document-facts.js";
import type { VersionCell } from "../../library/version-column.js";
import { isForeign } from "../tasks/foreign.js";
import { changesDocuments, type Counts, type Visit, type Work } from "../tasks/task.js";
import { workFor } from "../tasks/work-for.js";
import { keyAt, type Keys } from "./keys.js";
import type { LossSample } from "./loss-sample.js";
import { Outcome, type Remark, type Setup } from "./protocol.js";
import { recordSteps, type StepSample } from "./step-sample.js";
import type { StepWatch } from "../../repository/step-thread/step-watch.js";

function both(first: StepOutcome | undefined, second: StepOutcome | undefined): StepOutcome | undefined {
  if (!first || !second) return first ?? second;
  return { accepted: (...result) => [first, second].forEach((it) => it.accepted?.(...result)) };
}

/** One document on its way through a task, and what became of it. */
export class DocumentState implements Visit {
  found: Version | undefined = undefined;
  reached: Version | undefined = undefined;
  counts: Counts | undefined = undefined;
  outcome: number = Outcome.skipped;
  before = "";
  /** The new text, if the document changed. */
  after: string | undefined = undefined;
  /** Given where the notation follows words through the steps, and what the steps made of that. */
  withTracers: ((result: string) => string | undefined) | undefined = undefined;
  traced: unknown = undefined;
  remark: Remark | undefined = undefined;
  /** The file of the last step that began. */
  step: string | undefined = undefined;
  isDrawn = false;
  from: string | undefined;
  /** Its row's version column, and what must be written there. */
  cell: VersionCell | undefined = undefined;
  newVersion: string | number | undefined = undefined;
  /** The legs that it has begun, those of embedded documents too. */
  readonly legs: Leg[] = [];
  readonly observer: StepObserver;

  constructor(
    watch: StepWatch,
    private readonly setup: Setup,
    samples: { losses: LossSample; steps: StepSample | undefined },
    private readonly keys: Keys,
    private readonly index: number,
  ) {
    const { losses } = setup;
    this.from = setup.task.from;
    let lossWatch: StepObserver | undefined;
    let recorder: StepObserver | undefined;
    this.observer = (leg, step, input) => {
      if (this.step === undefined && (losses !== "sample" || samples.losses.isEarly(leg) || this.isDrawn)) {
        lossWatch = watchLosses((file, pointers) => this.lost(file, pointers, losses));
        if (losses === "sample") this.remark = { watched: this.isDrawn ? "drawn" : "early" };
      }
      if (this.step === undefined && samples.steps) recorder = this.recorder(samples.steps, String(leg.from), input);
      this.step = leg.step.file;
      this.legs.push(leg);
      return watch.enter(this.step, both(recorder?.(leg, step, input), lossWatch?.(leg, step, input)));
    };
  }

  get key(): string {
    return keyAt(this.keys, this.index);
  }

  get settings(): Visit["settings"] {
    return this.setup.task.settings;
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
    this.after = undefined;
    const { losses, watched, stepped } = this.remark ?? {};
    this.remark = {
      failure: error.toJSON(),
      losses: error.code === "DATA_LOSS" ? losses : undefined,
      watched,
      stepped,
    };
  }

  private recorder(sample: StepSample, route: string, input: unknown): StepObserver | undefined {
    const { before: text, isDrawn } = this;
    if (!sample.takes(route, input, text.length, isDrawn)) return undefined;
    return recordSteps(((this.remark ??= {}).stepped = { choice: { route, text, isDrawn }, steps: [] }));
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
  run(text: string, state: DocumentState): MaybePromise<void> {
    this.watch.measure(text);
    const document = new JsonDocument((state.before = text), this.chain.maxDepth, this.setup.keepsLayout);
    const input = this.chain.adopt(document);
    const { type, skipForeign } = this.setup.task;
    if (skipForeign && isForeign(this.chain, input, type)) return void (state.remark = { isForeign: true });
    if (state.cell) state.from = this.versionIn(state.cell, input);
    const output = this.work(input, state);
    if (!(output instanceof Promise)) return this.finish(document, input, output, state);
    return this.watch
      .awaited(output, () => state.step, this.setup.stepTimeout)
      .then((result) => this.finish(document, input, result, state));
  }

  /** Of documents that ran side by side, fails those whose step has been caught mixing documents up. */
  failMixedUp(states: readonly DocumentState[]): void {
    const messages = new Set(states.map(({ remark }) => remark?.failure?.message));
    for (const state of states) {
      const errors = state.legs.map((leg) => this.chain.hop(leg)).map((it) => it.isAsync && it.shared.error);
      const error = errors.find((it) => it && messages.has(it.message));
      if (error && state.outcome !== Outcome.failed) state.fail(error);
    }
  }

  /** Fails a document that ended an earlier thread. It still counts for its version, if that can safely be told. */
  condemn(text: string, state: DocumentState, failure: Failure): void {
    state.outcome = Outcome.failed;
    state.remark = { failure };
    if (failure.step === undefined) return;
    const document = this.chain.adopt(new JsonDocument(text, Infinity));
    if (state.cell) state.from = this.versionIn(state.cell, document);
    state.found = this.chain.identify(document, this.setup.task.type, state.from);
  }

  private versionIn(cell: VersionCell, document: Held): string | undefined {
    const { task } = this.setup;
    const read = (): string => cell.read(this.chain, document, task.type, task.from);
    // These are told what to hold a document against, whatever version it has.
    return task.name === "validate" && (task.as ?? task.producer) ? (attempt(read) ?? task.as) : read();
  }

  private finish(document: JsonDocument, input: Held, output: Held, state: DocumentState): MaybePromise<void> {
    const text =
      output === input ? undefined : writeResult(document, output, state.reached ?? state.found, this.wayOf(state));
    return text instanceof Promise ? text.then((it) => this.trace(it, output, state)) : this.trace(text, output, state);
  }

  private trace(text: string | undefined, output: Held, state: DocumentState): MaybePromise<void> {
    const input = text === undefined ? undefined : state.withTracers?.(text);
    if (input === undefined) return this.close(text, output, state);
    return andThen(replay(new JsonDocument(input, Infinity).value, this.wayOf(state)), (traced) => {
      state.traced = traced;
      this.close(text, output, state);
    });
  }

  private wayOf(state: DocumentState): Way {
    const { found } = state;
    const { task } = this.setup;
    const converts = found && (task.name === "upgrade" || task.name === "downgrade");
    return {
      about: state,
      route: () => (converts ? this.chain.route(found, { direction: task.name, to: task.to }) : undefined),
      enter: (file) => this.watch.enter(file),
    };
  }

  private close(text: string | undefined, output: Held, state: DocumentState): void {
    state.after = text;
    // A task may make a new document that says the same.
    if (state.after === state.before) state.after = undefined;
    if (state.reached && changesDocuments(this.setup.task))
      state.newVersion = state.cell?.after(state.found, state.reached);
    if (state.newVersion !== undefined) state.after ??= state.before;
    state.outcome = state.after === undefined ? Outcome.unchanged : Outcome.changed;
    const facts = this.setup.facts && state.reached && documentFacts(output.value, state.reached, this.chain);
    if (facts) (state.remark ??= {}).facts = facts;
    if (state.legs.some(({ direction }) => direction === "repair")) (state.remark ??= {}).isRepaired = true;
    if (state.counts) (state.remark ??= {}).counts = state.counts;
  }
}
