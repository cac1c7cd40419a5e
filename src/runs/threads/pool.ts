import { GuardedThread, type Crash, type Ticket } from "../../repository/step-thread/guarded-thread.js";
import type { ThreadSetup } from "../../repository/step-thread/protocol.js";
import { sweepFor } from "../../system/garbage.js";
import type { Job, Result, Setup } from "./protocol.js";

type JobTicket = Ticket<Job> & { reject(error: unknown): void };
type Thread = GuardedThread<JobTicket>;

/** A thread has its next job at hand, so that it never waits for the main thread. */
const TICKETS_PER_THREAD = 2;

/** The threads of a run. One starts at once, and more only when jobs pile up. */
export class Pool {
  /** How many jobs keep all threads busy. */
  readonly capacity: number;
  private readonly threads = new Set<Thread>();
  private readonly queue: JobTicket[] = [];
  private readonly unloadable: ThreadSetup["unloadable"] = new Map();
  private closed: Error | undefined;

  constructor(
    private readonly setup: Setup,
    private readonly size: number,
  ) {
    this.capacity = size * (TICKETS_PER_THREAD + 1);
    this.start();
  }

  run(job: Job): Promise<Result> {
    if (job.input.kind === "values") sweepFor(job.input.bodies);
    return new Promise((resolve, reject) => {
      if (this.closed) throw this.closed;
      this.queue.push({ request: job, seconds: this.setup.stepTimeout, resolve, reject });
      this.dispatch();
    });
  }

  /** Ends all threads. Jobs that are not done reject with `reason`. */
  close(reason = new Error("The run has ended.")): void {
    this.closed ??= reason;
    for (const thread of this.threads) thread.end();
    const open = [...this.queue.splice(0), ...[...this.threads].flatMap((thread) => thread.tickets)];
    this.threads.clear();
    for (const ticket of open) ticket.reject(reason);
  }

  private start(): Thread {
    const thread: Thread = new GuardedThread({ ...this.setup, unloadable: this.unloadable }, (crash) => {
      if (crash) this.recover(thread, crash);
      this.dispatch();
    });
    this.threads.add(thread);
    return thread;
  }

  /** Blames the document that was being worked on. Where several were, the job is tried again one by one. */
  private recover(thread: Thread, { error, document, isCertain }: Crash): void {
    const job = thread.tickets[0]?.request;
    if (job && document >= 0 && (job.serial || isCertain) && !job.doomed?.has(document)) {
      job.doomed = new Map(job.doomed).set(document, error.toJSON());
    } else if (job?.serial) thread.tickets.shift()?.reject(error);
    else if (job) job.serial = true;
    this.threads.delete(thread);
    this.queue.unshift(...thread.tickets);
  }

  private dispatch(): void {
    for (let ticket = this.queue[0]; ticket; ticket = this.queue[0]) {
      let [thread] = [...this.threads].sort((a, b) => a.tickets.length - b.tickets.length);
      if (!thread || (thread.tickets.length > 0 && this.threads.size < this.size)) thread = this.start();
      if (thread.tickets.length >= TICKETS_PER_THREAD) return;
      this.queue.shift();
      thread.post(ticket);
    }
  }
}
