import type { Worker } from "node:worker_threads";
import { SchemachainError, codeOf, messageOf } from "../../engine/errors/error.js";
import { Pulse, type Job, type Message, type Result, type Setup } from "./protocol.js";
import { spawnThread } from "./spawn.js";
import { timedOut } from "./step-watch.js";

export interface Ticket {
  job: Job;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** Outside a step, time goes to compiling and to parsing large documents, which must not count as hanging. */
const PATIENCE_SECONDS = 120;

/** One worker thread, as the pool sees it. It works through its tickets in order. */
export class Thread {
  readonly tickets: Ticket[] = [];
  private readonly pulse: Int32Array;
  private readonly steps = new Map<number, string>();
  private readonly worker: Worker;
  private last = { beat: 0, at: Date.now() };
  private ended = false;

  /** @param onChange called when a ticket is done, or with the tickets that must go to another thread */
  constructor(
    private readonly setup: Setup,
    private readonly onChange: (thread: Thread, orphans?: Ticket[]) => void,
  ) {
    ({ worker: this.worker, pulse: this.pulse } = spawnThread());
    this.worker.postMessage(setup);
    this.worker.on("message", (message: Message) => this.receive(message));
    this.worker.on("error", (error) => this.fail((step) => crashed(step, error)));
    this.worker.on("exit", (status) => this.fail((step) => crashed(step, `exit status ${status}`)));
  }

  post(ticket: Ticket): void {
    if (this.tickets.push(ticket) === 1) this.last.at = Date.now();
    this.worker.postMessage(ticket.job);
  }

  /** Ends the thread if it has not got on for too long. */
  inspect(): void {
    const beat = Atomics.load(this.pulse, Pulse.beat);
    if (beat !== this.last.beat || this.tickets.length === 0) this.last = { beat, at: Date.now() };
    const { stepTimeout } = this.setup;
    const amongMany = Atomics.load(this.pulse, Pulse.waiting) > 0 && !this.tickets[0]?.job.serial;
    const limit =
      amongMany || Atomics.load(this.pulse, Pulse.step) > 0 ? stepTimeout : Math.max(stepTimeout, PATIENCE_SECONDS);
    if (Date.now() - this.last.at > limit * 1000 + 100) this.fail((step) => timedOut(step, limit));
  }

  end(): void {
    this.ended = true;
    void this.worker.terminate();
  }

  private receive(message: Message): void {
    if (this.ended) return;
    if ("step" in message) return void this.steps.set(message.id, message.step);
    this.tickets.shift()?.resolve(message.result);
    this.onChange(this);
  }

  /** Blames the document that was being worked on. Where several were, the job is tried again one by one. */
  private fail(explain: (step: string | undefined) => SchemachainError): void {
    if (this.ended) return;
    this.end();
    const [ticket] = this.tickets;
    const index = Atomics.load(this.pulse, Pulse.document) - 1;
    const error = explain(this.steps.get(Atomics.load(this.pulse, Pulse.step)));
    if (ticket) {
      const { job } = ticket;
      const certain = job.serial || (Atomics.load(this.pulse, Pulse.waiting) === 0 && error.step !== undefined);
      if (index >= 0 && certain && !job.doomed?.has(index)) job.doomed = new Map(job.doomed).set(index, error.toJSON());
      else if (job.serial) this.tickets.shift()?.reject(error);
      else job.serial = true;
    }
    this.onChange(this, this.tickets);
  }
}

function crashed(step: string | undefined, cause: unknown): SchemachainError {
  const memory = codeOf(cause) === "ERR_WORKER_OUT_OF_MEMORY";
  const message = `${step ?? "The work"} ${memory ? "ran out of memory" : `crashed its thread: ${messageOf(cause)}`}.`;
  return new SchemachainError(memory && step === undefined ? "TOO_LARGE" : "STEP_FAILED", message, { step, cause });
}
