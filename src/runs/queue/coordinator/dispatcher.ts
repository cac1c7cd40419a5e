import { SchemachainError, reasonOf } from "../../../engine/errors/error.js";
import { isDenied } from "../backends/redis-rights.js";
import { pack, progressOf, unpack, type Counts, type Range, type RangeResult } from "../protocol.js";
import type { RangeJob, RangeQueue } from "../server.js";
import type { Cutter } from "./cutter.js";
import { idOf, type RunState } from "./run-state.js";

/** Back-pressure: no more ranges than this are in the queue, however large the source. */
const RANGES_AHEAD = 16;
const RANGES_PER_WORKER = 6;
/** A store that is slow to list must not keep the ranges that are ready from the workers. */
const CUTTING_MS = 250;
const RESULTS_AT_ONCE = 200;
const RETRIES = { attempts: 4, backoff: { type: "fixed", delay: 1000 } };

export interface Survey {
  /** Undefined where the server does not tell. */
  workers: number | undefined;
  /** How many ranges are under way. */
  active: number;
  /** What the ranges under way have counted so far. */
  underWay: Counts;
}

/** Keeps the queue of a run in step with its state. After any failure, its methods can simply be called again. */
export class Dispatcher {
  private workers = 0;
  private mayCountWorkers = true;
  private unsaved = true;
  private unsent: Range[];

  constructor(
    private readonly queue: RangeQueue,
    private readonly runState: RunState,
    private readonly cutter: Cutter,
    private readonly save: () => Promise<void>,
    private readonly onResult: (result: RangeResult) => void,
  ) {
    this.unsent = [...runState.open.values()];
  }

  /** Gives the ranges that ran out of attempts under an earlier coordinator another chance. */
  async resume(): Promise<void> {
    for (const job of await this.queue.getFailed()) await job.retry("failed", { resetAttemptsMade: true });
    await this.queue.resume();
  }

  get hasRoom(): boolean {
    const { state, open } = this.runState;
    return state.next !== undefined && open.size < RANGES_AHEAD + RANGES_PER_WORKER * this.workers;
  }

  /** A range is in the saved state before it is in the queue, and out of it before it leaves the queue. */
  async advance(cuts: boolean, signal?: AbortSignal): Promise<void> {
    const { queue, runState } = this;
    const done = await queue.getCompleted(0, RESULTS_AT_ONCE - 1);
    for (const job of done) this.count(job);
    for (const end = Date.now() + CUTTING_MS; cuts && this.hasRoom && Date.now() < end;) {
      this.unsent.push(runState.cut(await this.cutter.rangeAfter(runState.state.next?.after, signal)));
      this.unsaved = true;
    }
    if (this.unsaved) await this.save();
    this.unsaved = false;
    const jobs = this.unsent
      .map((range) => ({ name: "range", data: pack(range), opts: { jobId: idOf(range), ...RETRIES } }))
      .filter(({ opts }) => runState.open.has(opts.jobId));
    if (jobs.length > 0) await queue.addBulk(jobs);
    this.unsent = [];
    await Promise.all(done.map(({ id = "" }) => queue.remove(id)));
  }

  /** Throws if a range has run out of attempts. */
  async survey(): Promise<Survey> {
    const { queue, runState } = this;
    const [states, active, workers] = await Promise.all([queue.getJobCounts(), queue.getActive(), this.countWorkers()]);
    const [failed] = states.failed ? await queue.getFailed(0, 0) : [];
    if (failed && runState.open.has(failed.id ?? "")) throw gaveUp(failed);
    await failed?.remove();
    // The server has lost jobs, as Redis does when it restarts without its data.
    if (Object.values(states).reduce((sum, count) => sum + count, 0) < runState.open.size) {
      this.unsent = [...runState.open.values()];
      this.unsaved = true;
    }
    // Behind a connection pooler, workers show only in the ranges that they hold.
    this.workers = Math.max(workers ?? 0, Math.ceil(active.length / 2));
    const counts = active.filter(({ id = "" }) => runState.open.has(id)).map(progressOf);
    const sum = (field: keyof Counts): number => counts.reduce((sum, it) => sum + (it?.[field] ?? 0), 0);
    const underWay = { total: sum("total"), changed: sum("changed"), failed: sum("failed") };
    return { workers, active: active.length, underWay };
  }

  /** On Redis that takes CLIENT LIST, which is an administrator's command. Asking on would fill the server's ACL log. */
  private async countWorkers(): Promise<number | undefined> {
    if (!this.mayCountWorkers) return undefined;
    return this.queue.getWorkersCount().catch((error: unknown) => {
      this.mayCountWorkers = !isDenied(error);
      return undefined;
    });
  }

  private count({ id = "", returnvalue }: RangeJob): void {
    const range = this.runState.open.get(id);
    if (!range || !returnvalue) return;
    const result = unpack(returnvalue);
    this.onResult(result);
    this.runState.count(range, result);
    this.cutter.learn(result);
    this.unsaved = true;
  }
}

function gaveUp({ data, failedReason }: RangeJob): SchemachainError {
  const { after, until } = unpack(data);
  const keys = `from ${after === undefined ? "the first key" : `after ${after}`} to ${until ?? "the last key"}`;
  const advice = "Mend that, and run the same command again: it goes on where it stopped.";
  const reason = reasonOf(failedReason);
  return new SchemachainError("STORE_FAILED", `No worker could finish the range ${keys}: ${reason}. ${advice}`);
}
