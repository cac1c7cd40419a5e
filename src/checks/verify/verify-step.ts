import { sample } from "fast-check";
import { isValid, type Held } from "../../engine/chain/held.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { parse } from "../../engine/json/document.js";
import { isWithin } from "../../engine/json/pointer.js";
import { stringify } from "../../engine/json/value.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import type { Documents } from "../../schemas/generated-documents/documents.js";
import { DeadEnd } from "../../schemas/generated-documents/value-request.js";
import type { Change, Doubt } from "../changes/api.js";
import { Study, passageOf, type Passage } from "../changes/study.js";
import { Intentions, type Declarations } from "../doubts/intended.js";
import { damaged } from "./damage.js";
import type { Example } from "./examples.js";
import { Faults } from "./faults.js";
import type { Symptom, VerifiedStep, VerifyReport } from "./report.js";
import { Review, type Oddity } from "./review.js";
import type { Bench, Subject } from "./subjects.js";
import { lossSymptom, trial, type Trial } from "./trial.js";
import { UNDECLARED_NAME, variationsOf } from "./variations.js";

const MOST_EDGE_CASES = 5000;
const MOST_VARIATIONS = 2000;
const BATCH = 100;

export interface Inputs {
  repository: RepositoryFolder;
  examples: readonly Example[];
  documents: Documents;
  hold: (document: unknown) => Held;
  seed: number;
  runs: number;
}

interface Loss {
  count: number;
  symptom: Symptom;
  document: unknown;
  key?: string;
}

/** Runs one step on the edge cases, the examples, random documents and variations, and sees what it does to them. */
export class StepVerification {
  /** What the step made of the examples, for the next step to go on with. */
  readonly results: Example[] = [];
  readonly summary: VerifiedStep;
  readonly faults: Faults;
  changes: Change[] = [];
  doubts: Doubt[] = [];
  private readonly passage: Passage;
  private readonly pairs: [before: unknown, after: unknown][] = [];
  private readonly oddities: Oddity[] = [];
  private readonly lost = new Map<string, Loss>();
  /** A step that hangs or ends its thread would take hours over the remaining documents. */
  private stopped = false;

  constructor(
    private readonly subject: Subject,
    private readonly inputs: Inputs,
    private readonly bench: Bench,
  ) {
    const { type, step, twins, reverse } = subject;
    const names = { type: step.type, step: step.file, twins: twins.map(({ file }) => file), undoneBy: reverse?.file };
    const counts = { examples: 0, edgeCases: 0, allEdgeCases: true, random: 0, variations: 0, refused: 0 };
    this.summary = { ...names, ...counts, unreached: [] };
    this.passage = passageOf(inputs.repository, step.file, type.version(step.from), type.version(step.to));
    this.faults = new Faults(subject, this.passage, inputs.documents, bench);
  }

  get losses(): VerifyReport["losses"] {
    const { type } = this.summary;
    return [...this.lost.values()].map(({ symptom: { step = "", pointer = "" }, count }) => ({
      type,
      step,
      pointer,
      count,
    }));
  }

  async run(): Promise<void> {
    try {
      const declared = await this.load();
      if (!declared) return;
      await this.tryAll();
      this.expectResults();
      if (!this.isRepair) await this.tryVariations();
      await this.review(declared);
    } catch (error) {
      if (!(error instanceof SchemachainError) || error.code !== "VALIDATION_TIMEOUT") throw error;
      this.faults.add(error.toJSON());
    }
  }

  private async load(): Promise<Declarations | undefined> {
    const { subject, bench } = this;
    let declared: Declarations | undefined;
    for (const step of [subject.step, ...subject.twins]) {
      const loaded = await bench.now.run(step, undefined, bench.seconds);
      if ("error" in loaded) return void this.faults.add({ step: step.file, ...loaded.error });
      declared ??= loaded;
    }
    return declared;
  }

  private async tryAll(): Promise<void> {
    const { inputs, summary } = this;
    for (const document of this.inputsFrom(inputs.documents.edges())) {
      summary.allEdgeCases = !this.stopped && summary.edgeCases < Math.max(MOST_EDGE_CASES, 10 * inputs.runs);
      if (!summary.allEdgeCases) break;
      summary.edgeCases++;
      await this.try(document);
    }
    for (const { key, document } of inputs.examples) {
      if (this.stopped) return;
      summary.examples++;
      const { result } = await this.try(document, key);
      if (result !== undefined) this.results.push({ key, document: result });
    }
    for (const document of this.inputsFrom(this.random())) {
      if (this.stopped) return;
      if (this.isRepair && summary.random >= inputs.runs) break;
      summary.random++;
      await this.try(document);
    }
    summary.unreached = inputs.documents.unreached;
  }

  /** They are made from documents that the step has taken, so what goes wrong with one is due to what was varied. */
  private async tryVariations(): Promise<void> {
    const { subject, inputs, summary, bench } = this;
    const version = subject.type.version(subject.step.from);
    const taken = this.pairs.map(([before]) => before);
    for (const variation of variationsOf(taken, this.passage.from, (it) => isValid(inputs.hold(it), version))) {
      if (this.stopped || summary.variations >= MOST_VARIATIONS) return;
      summary.variations++;
      const { kind, document } = variation;
      if (kind === "repeated" || kind === "deep") {
        await this.try(document);
        continue;
      }
      const reply = await bench.now.run(subject.step, stringify(document), bench.seconds);
      if ("error" in reply) {
        this.stopped = reply.error.fatal === true;
        if (reply.error.code !== "REFUSED") this.oddities.push({ ...variation, error: reply.error });
      } else if (kind === "long") this.oddities.push({ ...variation, result: parse(reply.json) });
      else this.pairs.push([document, parse(reply.json)]);
    }
  }

  private async review(declared: Declarations): Promise<void> {
    const { subject, inputs, passage, bench, lost } = this;
    const study = new Study(passage, this.pairs);
    this.changes = study.changes.filter(({ from }) => !from?.endsWith(`/${UNDECLARED_NAME}`));
    const review = new Review(
      subject,
      study,
      new Intentions(inputs.repository, passage, declared),
      inputs.documents,
      bench,
    );
    if (!this.isRepair && !this.stopped)
      this.doubts = await review.doubts(this.oddities, inputs.repository.type(passage.type));
    for (const [id, { symptom }] of lost)
      if (!this.isRepair && symptom.step === passage.step && review.isInnocent(symptom.pointer ?? "")) lost.delete(id);
    const vanished = this.doubts
      .filter(({ kind }) => kind === "vanished")
      .map(({ step, pointer, document }): Loss => ({ count: 1, symptom: lossSymptom(step, pointer), document }));
    for (const { symptom, document, key } of bench.failOnLoss ? [...lost.values(), ...vanished] : [])
      await this.faults.note(symptom, document, key);
  }

  private get isRepair(): boolean {
    return this.subject.step.direction === "repair";
  }

  /** A repair step gets only documents that are not valid. */
  private *inputsFrom(valid: Iterable<unknown>): Generator<unknown> {
    if (!this.isRepair) return void (yield* valid);
    const version = this.subject.type.version(this.subject.step.from);
    const isMarker = (path: string[]): boolean => version.markerPaths.some((it) => isWithin(it, path));
    for (const document of valid)
      for (const copy of damaged(document, isMarker)) if (!isValid(this.inputs.hold(copy), version)) yield copy;
  }

  private expectResults(): void {
    const { step, examples, edgeCases, random, refused } = this.summary;
    if (this.faults.failures.length > 0 || refused < examples + edgeCases + random) return;
    const message = this.isRepair
      ? `${step} repaired no document, so it is not verified. Put one that it should repair among the examples.`
      : `${step} refused every document, so it is not verified. Add an example that it takes, or give it its settings with --set.`;
    this.faults.add({ code: "REFUSED", step, message });
  }

  private *random(): Generator<unknown> {
    const { documents, seed } = this.inputs;
    // With no edge case, one draw shows whether the schema has documents at all.
    const runs = Math.max(this.inputs.runs, this.summary.edgeCases === 0 ? 1 : 0);
    try {
      for (let done = 0; done < runs; done += BATCH) {
        yield* sample(documents, { seed: seed ^ Math.imul(done, 0x9e3779b1), numRuns: Math.min(BATCH, runs - done) });
      }
    } catch (error) {
      if (!(error instanceof DeadEnd)) throw error;
      const { type, from, file } = this.subject.step;
      const problem = `No document of ${type} ${from} could be generated, so ${file} is not verified`;
      const advice = "See whether the schema contradicts itself or its marker there, or give that place `examples`.";
      this.faults.add({ code: "CANNOT_GENERATE", step: file, message: `${problem}: ${error.message}. ${advice}` });
    }
  }

  private async try(document: unknown, key?: string): Promise<Trial> {
    const isDamaged = this.isRepair && key === undefined;
    const outcome = await trial(this.subject, document, this.bench, isDamaged);
    if (outcome.isRefused) this.summary.refused++;
    if (outcome.result !== undefined && !isDamaged) this.pairs.push([document, outcome.result]);
    for (const { step, pointer } of outcome.losses) this.lose(step, pointer, document, key);
    for (const symptom of outcome.symptoms) {
      if (!this.stopped) await this.faults.note(symptom, document, key);
      this.stopped ||= symptom.fatal === true;
    }
    return outcome;
  }

  /** The entries of a map count as one place, whatever keys were made up for them. */
  private lose(step = "", pointer = "", document: unknown, key?: string): void {
    const symptom = lossSymptom(step, this.passage.from.at(pointer).pointer);
    const id = `${symptom.step}\n${symptom.pointer}`;
    const loss = this.lost.get(id) ?? { count: 0, symptom, document, key };
    this.lost.set(id, loss);
    loss.count++;
  }
}
