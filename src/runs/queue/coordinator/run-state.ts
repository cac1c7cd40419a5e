import type { Failure } from "../../../engine/errors/error.js";
import type { KeyRange } from "../../../stores/store.js";
import { sha256 } from "../../../system/cache.js";
import type { FailuresWritten } from "../../outputs/failure-log.js";
import { newRunId } from "../../journal/journal.js";
import { LISTED_FAILURES, Tally, type PlainTally, type SampledDocument } from "../../report/tally.js";
import { QUEUE_FORMAT, type Plan, type Range, type RangeResult } from "../protocol.js";

export interface SavedRunState {
  format: number;
  run: string;
  startedAt: string;
  plan: Plan;
  /** Where the next range starts. Absent once the last has been cut. */
  next?: Range;
  /** The ranges that have been cut, and not counted yet. */
  open: Range[];
  keys: number;
  tally: PlainTally;
  /** The first of the source, each with the index of its range. */
  failures: [index: number, failure: Failure][];
  /** How much of the file for all failures belongs to counted ranges. */
  failureFile?: FailuresWritten;
  uncheckedKeys: boolean;
}

/** The bounds are part of it, so that a job's result can never be taken for that of another range. */
export function idOf({ index, after, until }: Range): string {
  return `range-${index}-${sha256(JSON.stringify([after, until])).slice(0, 12)}`;
}

/**
 * How far a run has got. Its size does not grow with the source. A range leaves `open` in the same save that adds its
 * counts, so however often it is done or reported, it counts once.
 */
export class RunState {
  readonly tally = new Tally();
  readonly open: Map<string, Range>;
  private readonly rangeOf = new WeakMap<SampledDocument, number>();

  static start(plan: Plan): RunState {
    return new RunState({
      format: QUEUE_FORMAT,
      run: newRunId(),
      startedAt: new Date().toISOString(),
      plan,
      next: { index: 0 },
      open: [],
      keys: 0,
      tally: new Tally().toPlain(),
      failures: [],
      uncheckedKeys: false,
    });
  }

  constructor(readonly state: SavedRunState) {
    this.open = new Map(state.open.map((range) => [idOf(range), range]));
    this.tally.merge(state.tally);
    this.tally.failures = state.failures.map(([, failure]) => failure);
  }

  get isComplete(): boolean {
    return this.state.next === undefined && this.open.size === 0;
  }

  /** Opens the next range, which ends at `until` or else with the source. */
  cut({ until }: KeyRange): Range {
    const range = { index: 0, ...this.state.next, until };
    this.state.next = until === undefined ? undefined : { index: range.index + 1, after: until };
    this.open.set(idOf(range), range);
    return range;
  }

  count(range: Range, result: RangeResult): void {
    const { state, tally } = this;
    this.open.delete(idOf(range));
    tally.merge(result.tally);
    // Ranges end in any order, and a doubt names the first document that shows it.
    for (const document of result.tally.stepped ?? []) this.rangeOf.set(document, range.index);
    tally.stepped.sort((a, b) => (this.rangeOf.get(a) ?? 0) - (this.rangeOf.get(b) ?? 0));
    state.keys += result.keys;
    state.uncheckedKeys ||= result.uncheckedKeys;
    if (result.failures.length === 0) return;
    const more = result.failures.slice(0, LISTED_FAILURES).map((it): [number, Failure] => [range.index, it]);
    state.failures = [...state.failures, ...more].sort(([a], [b]) => a - b).slice(0, LISTED_FAILURES);
    tally.failures = state.failures.map(([, failure]) => failure);
  }

  toState(): SavedRunState {
    // The sample is too large to be saved with every range.
    return { ...this.state, open: [...this.open.values()], tally: { ...this.tally.toPlain(), stepped: undefined } };
  }
}
