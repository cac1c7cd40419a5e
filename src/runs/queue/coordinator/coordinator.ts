import { SchemachainError } from "../../../engine/errors/error.js";
import type { ChangeOptions, Report } from "../../api.js";
import { pause, succeedsWithin } from "../../../system/pause.js";
import { CLOSE_GRACE_MS, STOP_MS, unlessStopped } from "../../../system/stopping.js";
import type { Counts } from "../protocol.js";
import { Outage, type QueueServer, type RangeQueue } from "../server.js";
import type { Dispatcher, Survey } from "./dispatcher.js";
import type { RunState } from "./run-state.js";
import type { Admissions } from "./admissions.js";

const TICK_MS = 400;
/** At the start and at the end of a run, every wait is time in which workers have nothing to do. */
const EAGER_TICK_MS = 50;
const EAGER_FOR_MS = 1500;
const SURVEY_MS = 1000;
const QUIET_MS = 2000;
const REMIND_MS = 60_000;
/** Where workers cannot be counted, ranges that show no progress for so long are taken for those of dead ones. */
const STUCK_MS = 30_000;
const WIND_DOWN_MS = STOP_MS * 0.6;

export interface Parts {
  server: QueueServer;
  queue: RangeQueue;
  runState: RunState;
  admissions: Admissions;
  dispatcher: Dispatcher;
  /** About how many keys the source has, if that is known. */
  size: number | undefined;
}

/** Leads a run from its state to its end, and waits out a queue that is away. */
export class Coordinator {
  /** Whether the run was stopped before all workers had reported. */
  leftRangesUnderWay = false;
  private readonly began = Date.now();
  /** What earlier coordinators counted, which has no part in the rate or in --max-failures. */
  private readonly inherited: Counts & { keys: number };
  private surveyedAt = 0;
  private lastSign = { total: 0, at: Date.now() };
  private remindedAt = 0;

  constructor(
    private readonly parts: Parts,
    private readonly options: ChangeOptions & { onMessage: (message: string) => void },
  ) {
    const { total, changed, failed } = parts.runState.tally;
    this.inherited = { total, changed, failed, keys: parts.runState.state.keys };
  }

  /** Gives the reason if it ends before the source does. */
  async lead(): Promise<Report["stopped"]> {
    const { server, runState, admissions, dispatcher } = this.parts;
    const outage = new Outage(server, this.options.onMessage);
    const inTime = (work: Promise<void>): Promise<void> =>
      unlessStopped(server.explained(work), this.options.signal, CLOSE_GRACE_MS);
    await inTime(admissions.open().then(() => dispatcher.resume()));
    while (!runState.isComplete && !this.stopped) {
      try {
        await inTime(this.tick());
        outage.ended();
        if (!runState.isComplete && !dispatcher.hasRoom) await pause(this.tickLength, this.options.signal);
      } catch (error) {
        if (this.options.signal?.aborted) break;
        if (!(error instanceof SchemachainError)) await outage.began(error);
        else throw error.code === "CONFLICT" ? error : await this.windDown().then(() => error);
        await pause(SURVEY_MS, this.options.signal);
      }
    }
    if (!runState.isComplete) await this.windDown();
    return runState.isComplete ? undefined : this.stopped;
  }

  private get stopped(): Report["stopped"] {
    const { signal, maxFailures = Infinity } = this.options;
    if (signal?.aborted) return "signal";
    const failed = this.parts.runState.tally.failed - this.inherited.failed;
    return failed >= Math.max(maxFailures, 1) ? "max-failures" : undefined;
  }

  private get tickLength(): number {
    const { state, open } = this.parts.runState;
    const isEnding = state.next === undefined && open.size <= 4 && Date.now() - this.lastSign.at < QUIET_MS;
    return isEnding || Date.now() - this.began < EAGER_FOR_MS ? EAGER_TICK_MS : TICK_MS;
  }

  private async tick(): Promise<void> {
    const { admissions, dispatcher } = this.parts;
    await admissions.assertInCharge();
    await admissions.answerCalls();
    await dispatcher.advance(true, this.options.signal);
    if (Date.now() - this.surveyedAt < SURVEY_MS) return;
    this.surveyedAt = Date.now();
    this.show(await dispatcher.survey());
  }

  private show({ workers, active, underWay }: Survey): void {
    const { runState, size, server } = this.parts;
    const since = (field: keyof Counts): number => runState.tally[field] + underWay[field] - this.inherited[field];
    const [total, now] = [since("total"), Date.now()];
    if (total !== this.lastSign.total) [this.lastSign, this.remindedAt] = [{ total, at: now }, 0];
    if (!workers && now - this.lastSign.at >= (workers === undefined && active > 0 ? STUCK_MS : QUIET_MS)) {
      if (now - this.remindedAt < REMIND_MS) return;
      this.remindedAt = now;
      return this.options.onMessage(`Waiting for a worker. Start one with: schemachain worker --queue ${server.name}`);
    }
    const { keys } = this.inherited;
    const fraction = size && size > keys ? Math.min((runState.state.keys - keys) / (size - keys), 1) : undefined;
    if (total > 0) this.options.onProgress?.({ total, changed: since("changed"), failed: since("failed"), fraction });
  }

  /** Lets the workers finish the ranges that they hold, so that the report is true and nothing is written after it. */
  private async windDown(): Promise<void> {
    const { queue, admissions, dispatcher } = this.parts;
    const deadline = Date.now() + WIND_DOWN_MS;
    this.leftRangesUnderWay = true;
    const wait = async (): Promise<void> => {
      await admissions.assertInCharge();
      await queue.pause();
      const isBusy = async (): Promise<boolean> => (await queue.getActiveCount()) > 0;
      while ((await isBusy()) && Date.now() < deadline) await pause(EAGER_TICK_MS);
      const busy = await isBusy();
      await admissions.close();
      do await dispatcher.advance(false);
      while ((await queue.getCompletedCount()) > 0);
      this.leftRangesUnderWay = busy;
    };
    await succeedsWithin(WIND_DOWN_MS + CLOSE_GRACE_MS, wait());
  }
}
