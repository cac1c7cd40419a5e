import type { Call, CallSetup, Mishap, Reply, StepName } from "./calls.js";
import { GuardedThread, type Ticket } from "./guarded-thread.js";
import type { ThreadSetup } from "./protocol.js";

/** V8 ends the whole process, not the thread, when one array nears a gigabyte. A step on one example needs far less. */
const MEMORY_PER_CALL = 512 * 2 ** 20;

/** A guarded thread for one call at a time. It is started when needed, and again after a step has ended it. */
export class StepThread {
  private readonly unloadable: ThreadSetup["unloadable"] = new Map();
  private thread: GuardedThread<Ticket> | undefined;
  /** What ended the thread between two calls. The next call reports it. */
  private unreported: Mishap[] = [];

  constructor(private readonly setup: CallSetup) {}

  /** Without `json`, it only gets the step ready. */
  run(step: StepName, json: string | undefined, seconds: number): Promise<Reply> {
    return this.call({ task: "run", step, json }, seconds);
  }

  async call(request: Call, seconds?: number): Promise<Reply> {
    const error = this.unreported.pop();
    if (error) return { error };
    const thread = (this.thread ??= new GuardedThread({ ...this.setup, unloadable: this.unloadable }, (crash) => {
      if (!crash) return;
      const error = { ...crash.error.toJSON(), fatal: true };
      if (thread.tickets[0]) thread.tickets[0].resolve({ error });
      else this.unreported.push(error);
      this.thread = undefined;
    }));
    return new Promise((resolve) => thread.post({ request, seconds, memory: MEMORY_PER_CALL, resolve }));
  }

  end(): void {
    this.thread?.end();
  }
}
