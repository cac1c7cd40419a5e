import type { Job, Result, Setup } from "./protocol.js";
import { Thread, type Ticket } from "./thread.js";

/** A thread has its next job at hand, so that it never waits for the main thread. */
const TICKETS_PER_THREAD = 2;

/** The threads of a run. One starts at once, and more only when jobs pile up. */
export class Pool {
  /** How many jobs keep all threads busy. */
  readonly capacity: number;
  private readonly threads = new Set<Thread>();
  private readonly queue: Ticket[] = [];
  private readonly watchdog = setInterval(() => this.threads.forEach((thread) => thread.inspect()), 100).unref();
  private closed: Error | undefined;

  constructor(
    private readonly setup: Setup,
    private readonly size: number,
  ) {
    this.capacity = size * (TICKETS_PER_THREAD + 1);
    this.start();
  }

  run(job: Job): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw this.closed;
      this.queue.push({ job, resolve, reject });
      this.dispatch();
    });
  }

  /** Ends all threads. Jobs that are not done reject with `reason`. */
  close(reason = new Error("The run has ended.")): void {
    this.closed ??= reason;
    clearInterval(this.watchdog);
    for (const thread of this.threads) thread.end();
    const open = [...this.queue.splice(0), ...[...this.threads].flatMap((thread) => thread.tickets)];
    this.threads.clear();
    for (const ticket of open) ticket.reject(reason);
  }

  private start(): Thread {
    const thread = new Thread(this.setup, (changed, orphans) => {
      if (orphans) this.threads.delete(changed);
      this.queue.unshift(...(orphans ?? []));
      this.dispatch();
    });
    this.threads.add(thread);
    return thread;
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
