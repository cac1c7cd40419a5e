import { hostname } from "node:os";
import { isDeepStrictEqual } from "node:util";
import { messageOf } from "../../../engine/errors/error.js";
import { RunNotices } from "../notices.js";
import { pause, succeedsWithin } from "../../../system/pause.js";
import { CLOSE_GRACE_MS, isStop, openUnlessStopped, unlessStopped } from "../../../system/stopping.js";
import { QUEUE_FORMAT, WIDER_FORMAT, type Notice, type Plan } from "../protocol.js";
import { Outage, QueueDenial, QueueServer } from "../server.js";
import { awaitAdmission } from "./admission.js";
import { takeRanges } from "./take-ranges.js";
import { Workplace, type Equipment } from "./workplace.js";

export interface WorkerOptions extends Equipment {
  /** The URL of a Redis or PostgreSQL server. */
  queue: string;
  signal: AbortSignal;
  onMessage: (message: string) => void;
  onProgress?: (done: WorkerReport) => void;
}

export interface WorkerReport {
  ranges: number;
  /** The documents in those ranges. */
  total: number;
}

const IDLE_LOOK_MS = 200;
const BUSY_LOOK_MS = 1000;
const RECONSIDER_MS = 5000;

/** Works on every run of a queue that it can, until the signal is aborted. */
export async function serve(options: WorkerOptions): Promise<WorkerReport> {
  const server = new QueueServer(options.queue, options.signal);
  try {
    return await new Service(server, await RunNotices.open(server), options).watchNotices();
  } catch (error) {
    if (isStop(error, options.signal)) return { ranges: 0, total: 0 };
    throw error;
  } finally {
    await server.close();
  }
}

class Service {
  /** The start time tells it from an earlier process with its id, as in a container that restarts. */
  private readonly name = `${hostname()}:${process.pid}:${Math.floor(performance.timeOrigin).toString(36).slice(-5)}`;
  private readonly report: WorkerReport = { ranges: 0, total: 0 };
  private readonly runs = new Map<string, { plan: Plan; leave: AbortController; left: Promise<unknown> }>();
  /** The missing right that ends this worker. */
  private denial: unknown;

  constructor(
    private readonly server: QueueServer,
    private readonly notices: RunNotices,
    private readonly options: WorkerOptions,
  ) {}

  async watchNotices(): Promise<WorkerReport> {
    const { signal, onMessage } = this.options;
    const outage = new Outage(this.server, onMessage);
    onMessage(`The worker ${this.name} is ready for runs on ${this.server.name}.`);
    while (!signal.aborted && !this.denial) {
      try {
        this.follow(await unlessStopped(this.notices.all(), signal));
        outage.ended();
      } catch (error) {
        if (!signal.aborted) await outage.began(error).catch((denial: unknown) => (this.denial = denial));
      }
      await pause(this.runs.size > 0 ? BUSY_LOOK_MS : IDLE_LOOK_MS, signal);
    }
    this.follow(new Map());
    await Promise.all([...this.runs.values()].map(({ left }) => left));
    if (this.denial instanceof Error) throw this.denial;
    return this.report;
  }

  private follow(notices: Map<string, Notice>): void {
    const posted = new Map([...notices.values()].map(({ run, plan }) => [run, plan]));
    // A run may go on at another rate, and is then joined anew.
    for (const [run, { plan, leave }] of this.runs) if (!isDeepStrictEqual(posted.get(run), plan)) leave.abort();
    for (const [id, notice] of notices) {
      if (this.runs.has(notice.run)) continue;
      const leave = new AbortController();
      const left = this.attend(id, notice, leave.signal).finally(() => this.runs.delete(notice.run));
      this.runs.set(notice.run, { plan: notice.plan, leave, left });
    }
  }

  /** Works on a run while it can. Otherwise it says why not, once, and looks again now and then. */
  private async attend(id: string, notice: Notice, signal: AbortSignal): Promise<void> {
    const { notices, name: worker } = this;
    let said: string | undefined;
    const refuse = async (refusal: string): Promise<void> => {
      if (refusal !== said) this.options.onMessage(`This worker refuses the run ${notice.run}. ${refusal}`);
      said = refusal;
      await succeedsWithin(CLOSE_GRACE_MS, notices.call(id, { worker, refusal }));
    };
    while (!signal.aborted) {
      try {
        if (notice.format !== QUEUE_FORMAT && notice.format !== WIDER_FORMAT)
          throw new Error("It has another release of schemachain. Install the same.");
        const opening = Workplace.open(notice.plan, this.options, signal);
        const workplace = await openUnlessStopped(opening, signal, (late) => late.close());
        try {
          await this.server.explained(awaitAdmission({ notices, id, worker, signal }, workplace.folders));
          said = undefined;
          if (!signal.aborted) await this.work(notice, workplace, signal);
        } finally {
          await succeedsWithin(CLOSE_GRACE_MS, workplace.close());
        }
      } catch (error) {
        if (!signal.aborted) await refuse(messageOf(error));
        if (error instanceof QueueDenial) this.denial = error;
        await pause(RECONSIDER_MS, signal);
      }
    }
  }

  private async work({ run, plan }: Notice, workplace: Workplace, signal: AbortSignal): Promise<void> {
    const { report, options } = this;
    options.onMessage(`Joined the run ${run}: ${plan.task.name} ${plan.store}${plan.options.write ? " --write" : ""}`);
    await takeRanges(this.server, run, workplace, signal, ({ tally }) => {
      report.ranges++;
      report.total += tally.total;
      options.onProgress?.({ ...report });
    }).finally(() => options.onMessage(`Left the run ${run}.`));
  }
}
