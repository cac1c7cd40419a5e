import type { Failure } from "../../../engine/errors/error.js";
import type { AlreadyWritten } from "../../journal/already-written.js";
import { Session } from "../../session.js";
import { LISTED_FAILURES, Tally } from "../../report/tally.js";
import type { Pool } from "../../threads/pool.js";
import type { Input, Result } from "../../threads/protocol.js";
import type { Intent, Plan, Range, RangeProgress } from "../protocol.js";
import { Pace } from "./pace.js";

/** A range's failures pass through the queue as one value. */
const MOST_FAILURES = 100_000;
const REPORT_EVERY_MS = 1000;

export interface Attempt {
  range: Range;
  /** What an earlier attempt was about to write. */
  earlier: Intent | undefined;
  signal: AbortSignal | undefined;
  publish: (progress: RangeProgress) => Promise<void>;
  /** How many of the run's ranges are under way, on all machines. */
  countRanges: () => Promise<number>;
}

/**
 * The session of one range. An attempt that dies leaves documents upgraded, which the next would count as current. So
 * before each write, the counts that it leads to go into the queue as an `Intent`, for the next attempt to `adopt`.
 */
export class RangeSession extends Session {
  readonly failures: Failure[] = [];
  uncheckedKeys = false;
  /** The batch that is on its way into the store, and not counted yet. */
  private pending: Result | undefined;
  private lastKeys = new Set<string>();
  private repeats: boolean;
  private reportedAt = Date.now();
  private intent: Intent | undefined;
  private readonly publish: Attempt["publish"];
  private readonly pacing: Pace | undefined;

  constructor(
    pool: Pool,
    private readonly plan: Plan,
    { earlier, signal, publish, countRanges }: Attempt,
    written: AlreadyWritten | undefined,
  ) {
    super(pool, plan.task, { ...plan.options, signal }, written);
    [this.intent, this.repeats, this.publish] = [earlier, earlier !== undefined, publish];
    const { rate } = plan.options;
    this.pacing = rate === undefined ? undefined : new Pace(rate, countRanges, signal);
  }

  /** To be called once the keys up to the earlier intent's end are done again. */
  adopt(earlier: Intent): void {
    const found = this.tally.toPlain();
    const failedSince = Math.max(found.failed - earlier.failed, 0);
    const changed = Math.max(found.changed, Math.min(earlier.changed - failedSince, found.total - found.failed));
    // Where documents came or went in between, the earlier versions no longer add up.
    const versions = found.total === earlier.total ? earlier.versions : found.versions;
    this.tally = new Tally();
    this.tally.merge({ ...found, changed, versions });
    this.repeats = false;
  }

  /** To be awaited before these keys are overwritten. */
  async intend(keys: string[]): Promise<void> {
    const until = keys.at(-1);
    // A key comes again after a conflict, and the intent covers it already.
    if (this.repeats || until === undefined || this.lastKeys.has(until)) return;
    this.lastKeys = new Set(keys);
    const ahead = new Tally();
    ahead.merge(this.tally.toPlain());
    if (this.pending) {
      const { bodies = [], outcomes } = this.pending;
      const end = bodies.findLastIndex((body) => body !== undefined) + 1;
      const remarks = new Map([...this.pending.remarks].filter(([index]) => index < end));
      ahead.failed += ahead.add({ ...this.pending, outcomes: outcomes.subarray(0, end), remarks }, String).length;
    }
    const { total, changed, failed, versions } = ahead.toPlain();
    this.intent = { until, total, changed, failed, versions };
    await this.report();
  }

  override async within(input: Input, result: Result): Promise<Result> {
    return (this.pending = await super.within(input, result));
  }

  /** A range cannot hold keys against those of others. What is wrong with a document on its own still counts. */
  override count(result: Result, keyAt: (index: number) => string, leftOut?: ReadonlySet<number>): void {
    this.pending = undefined;
    for (const remark of result.remarks.values()) {
      if (!remark.facts) continue;
      this.uncheckedKeys ||= remark.facts.claims.length + remark.facts.references.length > 0;
      remark.facts = { ...remark.facts, claims: [], references: [] };
    }
    super.count(result, keyAt, leftOut);
  }

  override record(failures: readonly Failure[], again?: boolean): void {
    super.record(failures, again);
    const most = this.plan.listsAllFailures ? MOST_FAILURES : LISTED_FAILURES;
    for (const { key, ...rest } of failures.slice(0, most - this.failures.length)) this.failures.push({ key, ...rest });
  }

  override mark(): () => void {
    const [forget, { length }] = [super.mark(), this.failures];
    return () => (forget(), void this.failures.splice(length));
  }

  override async pace(): Promise<void> {
    // Progress is only for show, so a queue that is away does not stop the range here.
    if (Date.now() - this.reportedAt >= REPORT_EVERY_MS) await this.report().catch(() => undefined);
    await this.pacing?.allow(this.tally.total);
    // The size of a page follows from it.
    this.options.rate = this.pacing?.share;
  }

  private report(): Promise<void> {
    const { total, changed, failed } = this.tally;
    this.reportedAt = Date.now();
    return this.publish({ total, changed, failed, intent: this.intent });
  }
}
