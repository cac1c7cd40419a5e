import { sample } from "fast-check";
import type { Documents } from "../../schemas/generated-documents/documents.js";
import { DeadEnd } from "../../schemas/generated-documents/value-request.js";
import { isValid, type Held } from "../../engine/chain/held.js";
import { isWithin } from "../../engine/json/pointer.js";
import { damaged } from "./damage.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { stringify } from "../../engine/json/value.js";
import type { Example } from "./examples.js";
import type { Symptom, VerifiedStep, VerifyFailure, VerifyReport } from "./report.js";
import { shrink } from "./shrink.js";
import type { Bench, Subject } from "./subjects.js";
import { signatureOf, trial, type Trial } from "./trial.js";

/** Past this, more faults of one step are mostly the same ones at other places. */
const MOST_FAULTS = 5;
const MOST_EDGE_CASES = 5000;
const BATCH = 100;

export interface Inputs {
  examples: readonly Example[];
  documents: Documents;
  hold: (document: unknown) => Held;
  seed: number;
  runs: number;
}

/** Runs one step on the edge cases, the examples and random documents, until it has shown enough faults. */
export class StepVerification {
  readonly failures: VerifyFailure[] = [];
  /** What the step made of the examples, for the next step to go on with. */
  readonly results: Example[] = [];
  readonly summary: VerifiedStep;
  private readonly lost = new Map<string, VerifyReport["losses"][number]>();
  private readonly seen = new Set<string>();
  private stopped = false;

  constructor(
    private readonly subject: Subject,
    private readonly inputs: Inputs,
    private readonly bench: Bench,
  ) {
    const { step, twins, reverse } = subject;
    const names = { type: step.type, step: step.file, twins: twins.map(({ file }) => file), undoneBy: reverse?.file };
    this.summary = { ...names, examples: 0, edgeCases: 0, allEdgeCases: true, random: 0, refused: 0, unreached: [] };
  }

  get losses(): VerifyReport["losses"] {
    return [...this.lost.values()];
  }

  async run(): Promise<void> {
    try {
      await this.tryAll();
      this.expectResults();
    } catch (error) {
      if (!(error instanceof SchemachainError) || error.code !== "VALIDATION_TIMEOUT") throw error;
      this.fail(error.toJSON());
    }
  }

  private async tryAll(): Promise<void> {
    const { subject, inputs, summary, bench } = this;
    for (const step of [subject.step, ...subject.twins]) {
      const loaded = await bench.now.run(step, undefined, bench.seconds);
      if ("error" in loaded) return this.fail({ step: step.file, ...loaded.error });
    }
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
    if (this.failures.length > 0 || refused < examples + edgeCases + random) return;
    const message = this.isRepair
      ? `${step} repaired no document, so it is not verified. Put one that it should repair among the examples.`
      : `${step} refused every document, so it is not verified. Add an example that it takes, or give it its settings with --set.`;
    this.fail({ code: "REFUSED", step, message });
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
      this.fail({ code: "CANNOT_GENERATE", step: file, message: `${problem}: ${error.message}. ${advice}` });
    }
  }

  private async try(document: unknown, key?: string): Promise<Trial> {
    const { subject, inputs, bench } = this;
    const outcome = await trial(subject, document, bench, this.isRepair && key === undefined);
    if (outcome.isRefused) this.summary.refused++;
    for (const { step, pointer } of outcome.lost) {
      const loss = this.lost.get(step + pointer) ?? { type: subject.step.type, step, pointer, count: 0 };
      this.lost.set(step + pointer, loss);
      loss.count++;
    }
    for (const symptom of outcome.symptoms) {
      if (this.stopped || this.seen.has(signatureOf(symptom))) continue;
      this.seen.add(signatureOf(symptom));
      // Shrinking keeps a document valid, which one for a repair step is not.
      const smallest = this.isRepair
        ? { document, symptom }
        : await shrink({ document, symptom }, subject, inputs.documents, bench);
      this.fail(smallest.symptom, { key, document: smallest.document });
      this.stopped = symptom.fatal === true || this.seen.size >= MOST_FAULTS;
    }
    return outcome;
  }

  private fail(
    { code, step, pointer, message, stack }: Symptom,
    shown: Pick<VerifyFailure, "key" | "document"> = {},
  ): void {
    const { type, from } = this.subject.step;
    const isRepeat = (it: VerifyFailure): boolean =>
      it.message === message && stringify(it.document) === stringify(shown.document);
    if (!this.failures.some(isRepeat))
      this.failures.push({ code, type, version: from, step, pointer, message, stack, ...shown });
  }
}
