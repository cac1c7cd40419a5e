import type { SchemachainError } from "../../engine/errors/error.js";
import { jsonLog } from "../../system/json-log.js";
import { killWithChildren } from "../steps/kill.js";
import { crashed, outOfMemory, readingTimedOut, timedOut, validationTimedOut } from "./failures.js";
import { DEFAULT_SECONDS, Pulse, type Activity, type Message, type ThreadSetup } from "./protocol.js";
import { spawnThread } from "./spawn.js";

export interface Ticket<Request = unknown> {
  request: Request;
  /** The time for one call of a step. Absent for a command without `--step-timeout`. */
  seconds?: number;
  /** The bytes by which one call of a step may grow the process. */
  memory?: number;
  resolve(reply: unknown): void;
}

/** Why a thread is gone, and what it was doing. */
export interface Crash {
  error: SchemachainError;
  /** The index of the document that was begun last, or -1. */
  document: number;
  /** Whether a step or a validator was at work on that document alone. */
  isCertain: boolean;
}

/** Loading compiles code and starts interpreters, so it gets this much more time than a call does. */
const SECONDS_TO_LOAD = 20;
/** Outside a step, time goes to compiling and to parsing large documents, which must not count as hanging. */
const PATIENCE_SECONDS = 120;
/** Work that grows with a document gets a second more for so many characters, so that size alone fails none. */
const CHARACTERS_PER_SECOND = { inRules: 10_000_000, otherwise: 1_000_000 };
const INSPECT_EVERY_MS = 100;

/** The one place where commands run users' code: a thread that works through its tickets, and is ended if it hangs. */
export class GuardedThread<T extends Ticket> {
  readonly tickets: T[] = [];
  private readonly spawned = spawnThread();
  private readonly activities = new Map<number, Activity>();
  private readonly processes = new Set<number>();
  private readonly watchdog = setInterval(() => this.inspect(), INSPECT_EVERY_MS).unref();
  private last = { beat: 0, at: Date.now(), memory: Infinity, inRules: 0 };
  private ended = false;

  /** @param onChange called when a ticket is done, or when the thread is gone and leaves its tickets open */
  constructor(
    private readonly setup: ThreadSetup,
    private readonly onChange: (crash?: Crash) => void,
  ) {
    const { worker } = this.spawned;
    let thrown: unknown;
    worker.postMessage({ ...setup, logsJson: jsonLog.isOn });
    worker.on("message", (message: Message) => this.ended || this.receive(message));
    // The messages that name the step are sure to have arrived only at the exit.
    worker.on("error", (error: unknown) => (thrown = error ?? String(error)));
    worker.on("exit", (status) => {
      const cause = thrown ?? (status === 0 ? undefined : `exit status ${status}`);
      const activity = this.thrower(cause);
      this.fail(activity, crashed(activity, cause, this.read("size")));
    });
  }

  post(ticket: T): void {
    if (this.tickets.push(ticket) === 1) this.last.at = Date.now();
    this.spawned.worker.postMessage(ticket.request);
  }

  /** Ends the thread, and the processes that its steps have started. */
  end(): void {
    this.ended = true;
    clearInterval(this.watchdog);
    this.processes.forEach(killWithChildren);
    void this.spawned.worker.terminate();
  }

  private receive(message: Message): void {
    if ("activity" in message) this.activities.set(message.id, message.activity);
    else if ("pid" in message) this.processes[message.isRunning ? "add" : "delete"](message.pid);
    else {
      this.tickets.shift()?.resolve(message.reply);
      this.onChange();
    }
  }

  private read(place: keyof typeof Pulse): number {
    return Atomics.load(this.spawned.pulse, Pulse[place]);
  }

  private get activity(): Activity {
    const at = (place: keyof typeof Pulse) => this.activities.get(this.read(place));
    const validation = at("schema");
    return validation ? { ...validation, ...at("rule") } : (at("step") ?? at("loading") ?? {});
  }

  /** A timer may throw long after its step has returned, and then only the stack tells whose it was. */
  private thrower(cause: unknown): Activity {
    const isNamed = ({ step }: Activity) => step !== undefined && cause instanceof Error && cause.stack?.includes(step);
    const named = isNamed(this.activity) ? undefined : [...this.activities.values()].find(isNamed);
    return named ? { step: named.step } : this.activity;
  }

  private inspect(): void {
    const [ticket] = this.tickets;
    const beat = this.read("beat");
    const memory = process.memoryUsage.rss();
    if (beat !== this.last.beat || !ticket) this.last = { beat, at: Date.now(), memory, inRules: 0 };
    const { activity } = this;
    // What the thread does now says nothing of the time before its last beat.
    if (this.read("beat") !== beat) return;
    const isGreedy = memory - this.last.memory > (ticket?.memory ?? Infinity) && activity.step !== undefined;
    const error = isGreedy ? outOfMemory(activity) : this.overdue(activity, ticket?.seconds);
    if (error) this.fail(activity, error);
  }

  private overdue(activity: Activity, given: number | undefined): SchemachainError | undefined {
    const seconds = given ?? DEFAULT_SECONDS;
    const isPast = (limit: number): boolean => Date.now() - this.last.at > limit * 1000 + INSPECT_EVERY_MS;
    const forSize = Math.floor(this.read("size") / CHARACTERS_PER_SECOND.otherwise);
    const forRules = seconds + this.read("size") / CHARACTERS_PER_SECOND.inRules;
    if (activity.schema !== undefined) {
      // Strings that are each a little slow add up, so all the time in patterns counts.
      if (activity.rule !== undefined && this.last.inRules++ * INSPECT_EVERY_MS > forRules * 1000)
        return validationTimedOut(activity, seconds);
      if (!isPast(seconds + forSize + 1)) return undefined;
      return validationTimedOut(activity, seconds + forSize);
    }
    if (activity.step !== undefined || this.read("waiting") > 0) {
      const limit = activity.path === undefined ? seconds : seconds + SECONDS_TO_LOAD;
      return isPast(limit) ? timedOut(activity, limit, given !== undefined) : undefined;
    }
    const limit = Math.max(seconds, PATIENCE_SECONDS + forSize);
    return isPast(limit) ? readingTimedOut(limit) : undefined;
  }

  private fail({ step, path, schema }: Activity, error: SchemachainError): void {
    if (this.ended) return;
    this.end();
    const isCertain = this.read("waiting") === 0 && (step ?? schema) !== undefined;
    if (isCertain && path !== undefined) this.setup.unloadable.set(path, error.toJSON());
    this.onChange({ error, document: this.read("document") - 1, isCertain });
  }
}
