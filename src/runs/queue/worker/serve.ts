import { hostname } from "node:os";
import { messageOf } from "../../../engine/errors/error.js";
import { RunNotices } from "../notices.js";
import { pause } from "../../../system/pause.js";
import { QUEUE_FORMAT, WIDER_FORMAT, type Notice } from "../protocol.js";
import { Outage, QueueServer } from "../server.js";
import { awaitAdmission } from "./admission.js";
import { takeRanges } from "./take-ranges.js";
import { Workplace, type Equipment } from "./workplace.js";

export interface WorkerOptions extends Equipment {
  /** The URL of a Redis or PostgreSQL server. */
  queue: string;
  signal: AbortSignal;
  onMessage: (message: string) => void;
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
  const server = new QueueServer(options.queue);
  try {
    return await new Service(server, await RunNotices.open(server), options).watchNotices();
  } finally {
    await server.close();
  }
}

class Service {
  /** The start time tells it from an earlier process with its id, as in a container that restarts. */
  private readonly name = `${hostname()}:${process.pid}:${Math.floor(performance.timeOrigin).toString(36).slice(-5)}`;
  private readonly report: WorkerReport = { ranges: 0, total: 0 };
  private readonly runs = new Map<string, { leave: AbortController; left: Promise<unknown> }>();

  constructor(
    private readonly server: QueueServer,
    private readonly notices: RunNotices,
    private readonly options: WorkerOptions,
  ) {}

  async watchNotices(): Promise<WorkerReport> {
    const { signal, onMessage } = this.options;
    const outage = new Outage(this.server, onMessage);
    onMessage(`The worker ${this.name} is ready for runs on ${this.server.name}.`);
    while (!signal.aborted) {
      try {
        this.follow(await this.notices.all());
        outage.ended();
      } catch (error) {
        outage.began(error);
      }
      await pause(this.runs.size > 0 ? BUSY_LOOK_MS : IDLE_LOOK_MS, signal);
    }
    this.follow(new Map());
    await Promise.all([...this.runs.values()].map(({ left }) => left));
    return this.report;
  }

  private follow(notices: Map<string, Notice>): void {
    const posted = new Set([...notices.values()].map(({ run }) => run));
    for (const [run, { leave }] of this.runs) if (!posted.has(run)) leave.abort();
    for (const [id, notice] of notices) {
      if (this.runs.has(notice.run)) continue;
      const leave = new AbortController();
      const left = this.attend(id, notice, leave.signal).finally(() => this.runs.delete(notice.run));
      this.runs.set(notice.run, { leave, left });
    }
  }

  /** Works on a run while it can. Otherwise it says why not, once, and looks again now and then. */
  private async attend(id: string, notice: Notice, signal: AbortSignal): Promise<void> {
    const { notices, name: worker } = this;
    let said: string | undefined;
    const refuse = async (refusal: string): Promise<void> => {
      if (refusal !== said) this.options.onMessage(`This worker refuses the run ${notice.run}. ${refusal}`);
      said = refusal;
      await notices.call(id, { worker, refusal }).catch(() => undefined);
    };
    while (!signal.aborted) {
      try {
        if (notice.format !== QUEUE_FORMAT && notice.format !== WIDER_FORMAT)
          throw new Error("It has another release of schemachain. Install the same.");
        const workplace = await Workplace.open(notice.plan, this.options);
        try {
          await awaitAdmission({ notices, id, worker, signal }, workplace.folders);
          said = undefined;
          if (!signal.aborted) await this.work(notice, workplace, signal);
        } finally {
          await workplace.close();
        }
      } catch (error) {
        if (!signal.aborted) await refuse(messageOf(error));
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
    }).finally(() => options.onMessage(`Left the run ${run}.`));
  }
}
