import type { Failure } from "../../engine/errors/error.js";
import type { Cause, Loss, Sample, ViolationCount } from "../api.js";
import { parse } from "../../engine/json/document.js";
import { StepSample } from "../threads/step-sample.js";
import { Unread, type PlainUnread } from "../passed-over.js";
import { MOST_GROUPS, addCause, addViolation, causeOf, violationsOf } from "./causes.js";
import { FIRST_WATCHED, Outcome, type Remark, type Result, type Stepped } from "../threads/protocol.js";

export const LISTED_FAILURES = 1000;

export type RawSample = Omit<Sample, "diff"> & { before: string; after: string; isNotated?: boolean };

export type SampledDocument = Stepped & { key: string };

type PlainCounts = [type: string, name: string, count: number][];

/** A tally as JSON, less its list of failures. */
export interface PlainTally {
  total: number;
  changed: number;
  failed: number;
  versions: PlainCounts;
  counts: [field: string, counts: PlainCounts][];
  causes: Cause[];
  losses: Loss[];
  /** These five are absent from a worker of an earlier release. */
  watched?: number;
  foreign?: number;
  repaired?: number;
  written?: [run: string, count: number][];
  violations?: ViolationCount[];
  samples: RawSample[];
  stepped?: SampledDocument[];
  unread?: PlainUnread;
  fittingGlobs?: string[];
  splitArray?: string;
}

/** The counts of a run. Its size does not grow with the number of documents. */
export class Tally {
  total = 0;
  changed = 0;
  failed = 0;
  foreign = 0;
  repaired = 0;
  /** With `--from`: the values that were left for having been written, by the run that did so. */
  written = new Map<string, number>();
  failures: Failure[] = [];
  versions = new Map<string, Map<string, number>>();
  /** By report field, type and name. */
  counts = new Map<string, Map<string, Map<string, number>>>();
  causes = new Map<string, Cause>();
  violations = new Map<string, ViolationCount>();
  losses = new Map<string, Loss>();
  /** The size of the sample that was watched for losses; 0 where all documents were. */
  watched = 0;
  watchedByRoute = new Map<string, number>();
  samples = new Map<string, RawSample>();
  /** In a rehearsal, the documents that show what the steps do. */
  readonly stepped: SampledDocument[] = [];
  private readonly stepSample = new StepSample();
  readonly unread = new Unread();
  /** The globs of `--include` and `--exclude` that have fitted an object of a bucket. */
  readonly fittingGlobs = new Set<string>();
  /** A file whose array was read by items, although it could be a document itself. */
  splitArray: string | undefined;

  /** Counts the documents of a job, and returns their failures for the caller to record. */
  add(result: Result, keyAt: (index: number) => string, leftOut?: ReadonlySet<number>): Failure[] {
    const { outcomes, found, versions, remarks } = result;
    const counts = new Uint32Array(versions.length + 1);
    for (let index = 0; index < outcomes.length; index++) {
      const outcome = outcomes[index];
      if (outcome === Outcome.skipped || leftOut?.has(index)) continue;
      const id = found[index] ?? 0;
      counts[id] = (counts[id] ?? 0) + 1;
      this.total++;
      if (outcome === Outcome.changed) this.changed++;
    }
    versions.forEach(([type, label], index) => raise(this.versions, type, label, counts[index + 1] ?? 0));
    const failures: Failure[] = [];
    for (const [index, remark] of remarks) {
      if (leftOut?.has(index)) continue;
      if (remark.isForeign) this.foreign++;
      if (remark.isRepaired && !remark.failure) this.repaired++;
      if (remark.failure) failures.push({ ...remark.failure, key: keyAt(index) });
      this.note(remark, versions[(found[index] ?? 0) - 1], () => keyAt(index));
    }
    return failures;
  }

  /** Records the failure of a document that has been counted. With `again`, it has failed before. */
  fail(failure: Failure, again = false): void {
    if (!again) this.failed++;
    if (this.failures.length < LISTED_FAILURES) this.failures.push({ key: failure.key, ...failure });
    addCause(this.causes, causeOf(failure));
    for (const violation of violationsOf(failure)) addViolation(this.violations, violation);
  }

  addWritten(run: string, count: number): void {
    this.written.set(run, (this.written.get(run) ?? 0) + count);
  }

  toPlain(): PlainTally {
    return {
      total: this.total,
      changed: this.changed,
      failed: this.failed,
      versions: flat(this.versions),
      counts: [...this.counts].map(([field, byType]) => [field, flat(byType)]),
      causes: [...this.causes.values()],
      losses: [...this.losses.values()],
      watched: this.watched,
      foreign: this.foreign,
      repaired: this.repaired,
      written: [...this.written],
      violations: [...this.violations.values()],
      samples: [...this.samples.values()],
      stepped: this.stepped,
      unread: this.unread.toPlain(),
      fittingGlobs: [...this.fittingGlobs],
      splitArray: this.splitArray,
    };
  }

  /** Adds what was counted elsewhere. */
  merge(other: PlainTally): void {
    this.total += other.total;
    this.changed += other.changed;
    this.failed += other.failed;
    this.watched += other.watched ?? 0;
    this.foreign += other.foreign ?? 0;
    this.repaired += other.repaired ?? 0;
    for (const count of other.written ?? []) this.addWritten(...count);
    for (const violation of other.violations ?? []) addViolation(this.violations, violation);
    for (const count of other.versions) raise(this.versions, ...count);
    for (const [field, counts] of other.counts) for (const count of counts) raise(this.countsOf(field), ...count);
    for (const cause of other.causes) addCause(this.causes, cause);
    for (const { step, pointer, count } of other.losses) this.addLoss(step, pointer, count);
    for (const sample of other.samples) this.addSample(sample);
    for (const document of other.stepped ?? []) this.addStepped(document);
    this.unread.merge(other.unread);
    for (const glob of other.fittingGlobs ?? []) this.fittingGlobs.add(glob);
    this.splitArray ??= other.splitArray;
  }

  /** Gives a function that takes the tally back to how it is now. */
  mark(): () => void {
    const { failures, unread, stepped: _stepped, stepSample: _stepSample, ...rest } = this;
    const wasUnread = unread.toPlain();
    const saved = structuredClone({ ...rest, samples: undefined });
    const listed = failures.length;
    return () =>
      void Object.assign(this, structuredClone(saved), {
        unread: new Unread(wasUnread),
        failures: this.failures.slice(0, listed),
        samples: this.samples,
        fittingGlobs: this.fittingGlobs,
      });
  }

  private note(
    { losses = [], watched, sample, stepped, counts = {} }: Remark,
    version: [string, string] | undefined,
    key: () => string,
  ): void {
    if (!watched || this.isInSample(watched, String(version)))
      for (const [step, place] of losses) this.addLoss(step, place, 1);
    for (const [field, names] of Object.entries(counts)) {
      const byType = this.countsOf(field);
      for (const name of names) {
        if (typeof name === "string") raise(byType, version?.[0] ?? "", name, 1);
        else raise(byType, ...name, 1);
      }
    }
    if (stepped) this.addStepped({ ...stepped, key: key() });
    if (sample && version) this.addSample({ key: key(), type: version[0], from: version[1], ...sample });
  }

  /** Each thread watches its own first documents. Only the run's first count, so that threads do not change a report. */
  private isInSample(watched: Remark["watched"], route: string): boolean {
    const earlier = this.watchedByRoute.get(route) ?? 0;
    if (watched === "early" && earlier >= FIRST_WATCHED) return false;
    this.watchedByRoute.set(route, earlier + 1);
    this.watched++;
    return true;
  }

  private countsOf(field: string): Map<string, Map<string, number>> {
    const byType = this.counts.get(field) ?? new Map<string, Map<string, number>>();
    this.counts.set(field, byType);
    return byType;
  }

  private addLoss(step: string, place: string, count: number): void {
    const pointer = this.losses.size < MOST_GROUPS || this.losses.has(step + place) ? place : "/**";
    const loss = this.losses.get(step + pointer) ?? { step, pointer, count: 0 };
    this.losses.set(step + pointer, loss);
    loss.count += count;
  }

  private addStepped(document: SampledDocument): void {
    const { route, text, isDrawn } = document.choice;
    if (this.stepSample.takes(route, parse(text), text.length, isDrawn)) this.stepped.push(document);
  }

  private addSample(sample: RawSample): void {
    const route = `${sample.type}/${sample.from}`;
    if (!this.samples.has(route)) this.samples.set(route, sample);
  }
}

function flat(byType: Map<string, Map<string, number>>): PlainCounts {
  return [...byType].flatMap(([type, counts]) =>
    [...counts].map(([name, count]): PlainCounts[0] => [type, name, count]),
  );
}

function raise(byType: Map<string, Map<string, number>>, type: string, name: string, count: number): void {
  if (count === 0) return;
  const counts = byType.get(type) ?? new Map<string, number>();
  byType.set(type, counts.set(name, (counts.get(name) ?? 0) + count));
}
