import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import type { StepOutcome } from "../../engine/chain/hop.js";
import { SchemachainError } from "../../engine/errors/error.js";
import type { ValidationGuard } from "../../schemas/linking/validation-guard.js";
import { timerLength } from "../../system/pause.js";
import type { LoadObserver } from "../steps/load.js";
import { timedOut } from "./failures.js";
import { Pulse, type Activity, type Message, type ThreadSetup } from "./protocol.js";

/** Steps in other languages run in processes that keep their own time. */
const MODULE = /\.[cm]?[jt]s$/;
/** How long a thread waits, in all, for the timers that one step leaves behind. */
const TIMER_MILLISECONDS = 250;
/** How often an asynchronous step is looked at within its time. */
const LOOKS = 10;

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

  /** Tells the length of the document that has been begun. */
  measure(text: string): void {
    this.pulse[Pulse.size] = text.length;
  }

  /** Starts the time of a step, which ends when it returns. `check` gets its valid result. */
  enter(file: string, check?: StepOutcome): StepOutcome {
    // The step of an embedded document returns into the step that asked for it.
    const outer = this.show(Pulse.step, this.idOf(file));
    return { returned: () => void this.show(Pulse.step, outer), accepted: check?.accepted };
  }

  readonly validation: ValidationGuard = {
    validate: (schema, validator, document) => {
      this.showValidation(this.ids.get(schema) ?? this.register(schema, { schema }));
      try {
        return validator(document);
      } finally {
        this.pulse[Pulse.rule] = 0;
        this.showValidation(0);
      }
    },
    test: (rule, text) => {
      this.pulse[Pulse.rule] = this.ids.get(rule.name) ?? this.register(rule.name, { rule: rule.name });
      const matches = rule.test(text);
      this.pulse[Pulse.rule] = 0;
      return matches;
    },
  };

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
      let looks = 0;
      // Looks are counted, and not the time between them, which may have gone to reading another document.
      const look = (): void => {
        const step = this.loading.size === 0 ? running() : undefined;
        looks = step === before ? looks + 1 : 0;
        if (looks >= LOOKS && step !== undefined && MODULE.test(step)) reject(timedOut({ step }, seconds));
        before = step;
      };
      timer = setInterval(look, timerLength(seconds / LOOKS));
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
    return this.ids.get(path ?? step) ?? this.register(path ?? step, { step, path });
  }

  private register(name: string | undefined, activity: Activity): number {
    const id = this.ids.size + 1;
    this.ids.set(name, id);
    this.send({ id, activity });
    return id;
  }

  /** A step gains no time by having embedded documents validated. */
  private showValidation(id: number): void {
    if (this.pulse[Pulse.step] === 0) this.show(Pulse.schema, id);
    else this.pulse[Pulse.schema] = id;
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
