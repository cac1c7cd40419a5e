import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import type { ResultObserver } from "../../engine/chain/hop.js";
import { SchemachainError } from "../../engine/errors/error.js";
import type { LoadObserver } from "../steps/load.js";
import { timedOut } from "./failures.js";
import { Pulse, type Message, type ThreadSetup } from "./protocol.js";

/** Steps in other languages run in processes that keep their own time. */
const MODULE = /\.[cm]?[jt]s$/;
/** How long a thread waits, in all, for the timers that one step leaves behind. */
const TIMER_MILLISECONDS = 250;

const openTimers = (): number => process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;

/** Shows the thread's owner which step is at work, so that it can name the one that hangs or ends the thread. */
export class StepWatch {
  private readonly ids = new Map<string | undefined, number>();
  private readonly loading = new Set<number>();
  private readonly waited = new Map<string | undefined, number>();
  private oldTimers = 0;
  private isAlone = true;

  constructor(
    private readonly pulse: Int32Array,
    private readonly unloadable: ThreadSetup["unloadable"],
    private readonly send: (message: Message) => void,
  ) {}

  /** @param document its index, or -1 for none */
  begin(document: number, isAlone = true): void {
    this.pulse[Pulse.document] = document + 1;
    this.isAlone = isAlone;
    this.show(Pulse.step, 0);
  }

  /** Starts the time of a step. What it returns ends that, and then hands the step's result to `check`. */
  enter(file: string, check?: ResultObserver): ResultObserver {
    // The step of an embedded document returns into the step that asked for it.
    const outer = this.show(Pulse.step, this.idOf(file));
    return (output, handedOver) => {
      this.pulse[Pulse.step] = outer;
      check?.(output, handedOver);
    };
  }

  readonly load: LoadObserver = ({ name, path }, load) => {
    const known = this.unloadable.get(path);
    if (known) throw new SchemachainError(known.code, known.message, known);
    const id = this.idOf(name, path);
    const outer = this.show(Pulse.step, 0);
    const done = (): void => {
      this.loading.delete(id);
      this.show(Pulse.loading, [...this.loading].at(-1) ?? 0);
    };
    this.loading.add(id);
    this.show(Pulse.loading, id);
    let loaded;
    try {
      loaded = load();
      return loaded instanceof Promise ? loaded.finally(done) : loaded;
    } finally {
      if (!(loaded instanceof Promise)) done();
      this.show(Pulse.step, outer);
    }
  };

  /** Shows that the thread waits, and does not hang. A step that is being loaded gets no more time by that. */
  idle(): void {
    if (this.loading.size === 0) this.add(Pulse.beat, 1);
  }

  /** Waits for an asynchronous document, and fails it if `running` stays at one step for too long. */
  async awaited<T>(work: Promise<T>, running: () => string | undefined, seconds: number): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      let before = running();
      const look = (): void => {
        const step = this.loading.size === 0 ? running() : undefined;
        if (step === before && step !== undefined && MODULE.test(step)) reject(timedOut({ step }, seconds));
        before = step;
      };
      timer = setInterval(look, Math.min(seconds * 1000, 2 ** 31 - 1));
    });
    const count = this.isAlone ? 0 : 1;
    this.add(Pulse.waiting, count);
    try {
      return await Promise.race([work, late]);
    } finally {
      this.add(Pulse.waiting, -count);
      clearInterval(timer);
    }
  }

  /** Gives new timers a moment to fire, so that one which throws or loops fails the work that set it. */
  async outwaitTimers(step?: string): Promise<void> {
    this.show(Pulse.step, this.idOf(step));
    await setImmediate();
    for (let spent = this.waited.get(step) ?? 0; spent < TIMER_MILLISECONDS && openTimers() > this.oldTimers;) {
      await sleep(5);
      this.waited.set(step, (spent += 5));
      this.add(Pulse.beat, 1);
    }
    this.oldTimers = openTimers();
    this.show(Pulse.step, 0);
  }

  private idOf(step: string | undefined, path?: string): number {
    let id = this.ids.get(path ?? step);
    if (id === undefined) {
      this.ids.set(path ?? step, (id = this.ids.size + 1));
      this.send({ id, activity: { step, path } });
    }
    return id;
  }

  /** Gives what stood there before. */
  private show(place: number, id: number): number {
    const before = this.pulse[place] ?? 0;
    this.pulse[place] = id;
    this.add(Pulse.beat, 1);
    return before;
  }

  private add(place: number, count: number): void {
    this.pulse[place] = (this.pulse[place] ?? 0) + count;
  }
}
