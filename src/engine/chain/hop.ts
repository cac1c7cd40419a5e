import { SchemachainError, messageOf, placed } from "../errors/error.js";
import { isObject, preview } from "../json/value.js";
import type { Chain } from "./chain.js";
import { Context, childFailure, type Handover } from "./children.js";
import { NO_EXACT_NUMBERS, assertConforms, type Held } from "./held.js";
import { markerOf, writeMarker } from "./marker.js";
import type { LoadedStep, MaybePromise, StepContext } from "./model.js";
import { watchRounding } from "./rounding.js";
import type { Leg } from "./route.js";

/** Told how one run of a step goes on. */
export interface StepOutcome {
  /** The step has returned, and what follows is the chain's own work. */
  readonly returned?: () => void;
  /** Gets the valid result, and the embedded documents that went along their own chains, as they were before. */
  readonly accepted?: (output: unknown, handedOver?: readonly unknown[]) => void;
}

/** Told before each step runs, those of embedded documents too. What it returns may throw. */
export type StepObserver = (leg: Leg, step: LoadedStep, input: unknown) => StepOutcome | undefined;

export interface HopOptions {
  /** Refuse a step that turns out to be asynchronous. */
  sync?: boolean;
  observer?: StepObserver;
  /** The document came without a marker, and gets one only from a schema that declares it. */
  unmarked?: boolean;
}

/** What is noted before a step runs, for when it has returned. */
interface Noted {
  marker: unknown[];
  unmarked: boolean | undefined;
  rounding: ((output: unknown) => string | undefined) | undefined;
  observe: StepOutcome | undefined;
  handover: Handover | undefined;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  // Looking a name up in a freshly spread object is slow, and a plain object is a document.
  if (typeof value !== "object" || value === null || Object.getPrototypeOf(value) === Object.prototype) return false;
  return "then" in value && typeof value.then === "function";
}

/** One step, with all that the runner does around it. */
export class Hop {
  private step: LoadedStep | undefined;
  private loading: Promise<LoadedStep> | undefined;
  private readonly file: string;
  private readonly context: StepContext;

  constructor(
    readonly leg: Leg,
    private readonly chain: Chain,
  ) {
    this.context = Object.freeze(new Context(chain, leg));
    this.file = leg.step.file;
  }

  load(): MaybePromise<LoadedStep> {
    const loaded = this.step ?? this.loading ?? this.leg.step.load();
    if (!(loaded instanceof Promise)) return (this.step = loaded);
    return (this.loading ??= loaded.then((step) => (this.step = step)));
  }

  /** Takes a valid document to a valid document of the next version. */
  take(input: Held, options: HopOptions): MaybePromise<Held> {
    const step = this.step ?? this.load();
    if (step instanceof Promise) return this.later(step, options).then(() => this.take(input, options));
    const handover: Handover | undefined =
      options.observer || step.carrier ? { options, children: [], carrier: undefined } : undefined;
    if (handover) handover.carrier = step.carrier?.(this.chain, input.value, handover);
    const noted: Noted = {
      marker: markerOf(input.value, this.leg.from.type),
      unmarked: options.unmarked,
      rounding: input.exact.length > 0 ? watchRounding(input.value, input.exact) : undefined,
      observe: options.observer?.(this.leg, step, input.value),
      handover,
    };
    let result: unknown;
    try {
      result = step.run(input.value, handover ? new Context(this.chain, this.leg, handover) : this.context);
    } catch (thrown) {
      throw this.failure(thrown, input);
    }
    if (!isThenable(result)) return this.accept(result, noted);
    return this.later(Promise.resolve(result), options).then(
      (value) => this.accept(value, noted),
      (thrown: unknown) => Promise.reject(this.failure(thrown, input)),
    );
  }

  private later<T>(promise: Promise<T>, { sync }: HopOptions): Promise<T> {
    if (!sync) return promise;
    promise.catch(() => undefined);
    const { direction } = this.leg;
    const message = `${this.file} is asynchronous, so ${direction}() cannot wait for it. Use await ${direction}Async().`;
    throw new SchemachainError("ASYNC_STEP", message, { step: this.file });
  }

  private accept(result: unknown, noted: Noted): MaybePromise<Held> {
    const { file } = this;
    noted.observe?.returned?.();
    if (typeof result !== "object" || result === null) {
      const message = `${file} returned ${preview(result)}. A step must return the new document.`;
      throw new SchemachainError("STEP_FAILED", message, { step: file });
    }
    // The copy also keeps a step's constants, and one object put in two places, out of the next step's reach.
    const output = this.step?.plain && !noted.rounding ? { value: result, exact: NO_EXACT_NUMBERS } : this.copy(result);
    const pointer = noted.rounding?.(output.value);
    if (pointer !== undefined) {
      const advice = "Long numbers arrive as bigint: use String(n) or bigint arithmetic, never Number(n).";
      throw new SchemachainError("STEP_FAILED", `${file} rounded the number at ${pointer}. ${advice}`, {
        step: file,
        pointer,
      });
    }
    const carried = noted.handover?.carrier?.carry(result, output) ?? output;
    return carried instanceof Promise ? carried.then((it) => this.seal(it, noted)) : this.seal(carried, noted);
  }

  private seal(output: Held, { marker, unmarked, observe, handover }: Noted): Held {
    if (isObject(output.value)) writeMarker(output.value, this.leg.to, marker, unmarked);
    assertConforms(output, this.leg.to, this.file);
    observe?.accepted?.(output.value, handover?.children);
    return output;
  }

  private copy(result: unknown): Held {
    try {
      const { copier } = this.chain;
      return { value: copier.copy(result, "INVALID_OUTPUT"), exact: copier.exact };
    } catch (error) {
      throw error instanceof SchemachainError ? placed(error, { step: this.file }) : this.failure(error);
    }
  }

  private failure(cause: unknown, input?: Held): SchemachainError {
    const worded = childFailure(cause, input?.value) ?? (this.step?.wordsErrors ? cause : undefined);
    if (worded instanceof SchemachainError) return placed(worded, { step: worded.step ?? this.file });
    const long = input?.exact.length && /bigint/i.test(messageOf(cause));
    const advice = long
      ? " Integers past 2^53 arrive as bigint, so that they stay exact: write n + 1n, or String(n)."
      : "";
    const pointer = cause instanceof SchemachainError ? cause.pointer : undefined;
    const message = `${this.file} failed: ${messageOf(cause).replace(/\.$/, "")}.${advice}`;
    return new SchemachainError("STEP_FAILED", message, { step: this.file, pointer, cause });
  }
}
