import { SchemachainError, codeOf, messageOf, placed, reasonOf, type Violation } from "../errors/error.js";
import { isKept } from "../json/kept.js";
import { preview } from "../json/value.js";
import type { Chain } from "./chain.js";
import { Context, childFailure, type Handover } from "./children.js";
import { NO_EXACT_NUMBERS, assertConforms, type Held } from "./held.js";
import { watchKeptObjects } from "./kept-objects.js";
import { watchLongNumbers, type LongNumberCheck } from "./long-numbers.js";
import { markerOf, moveMarker } from "./marker.js";
import type { LoadedStep, MaybePromise } from "./model.js";
import type { Call } from "./object-marks.js";
import type { Leg } from "./route.js";
import { SharedObjects } from "./shared-objects.js";

/** Told how one run of a step goes on. */
export interface StepOutcome {
  /** The step has returned, and what follows is the chain's own work. */
  readonly returned?: () => void;
  /** Gets the valid result, and the embedded documents that went along their own chains, as they were before. */
  readonly accepted?: (output: unknown, handedOver?: readonly unknown[]) => void;
}

/** Told before each step runs, those of embedded documents too. What it returns may throw. */
export type StepObserver = (leg: Leg, step: LoadedStep, input: unknown) => StepOutcome | undefined;

/** What the caller tells the steps about a document. */
export interface About {
  readonly key?: string;
  readonly settings?: Readonly<Record<string, string>>;
}

export interface HopOptions {
  about?: About;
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
  checkLong: LongNumberCheck | undefined;
  checkKept: ((output: unknown) => void) | undefined;
  call: Call | undefined;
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
  readonly shared: SharedObjects;
  /** Whether the step has ever returned a promise. */
  isAsync = false;
  #step: LoadedStep | undefined;
  #loading: Promise<LoadedStep> | undefined;
  private readonly file: string;

  constructor(
    readonly leg: Leg,
    private readonly chain: Chain,
  ) {
    this.file = leg.step.file;
    this.shared = new SharedObjects(this.file);
  }

  load(): MaybePromise<LoadedStep> {
    const loaded = this.#step ?? this.#loading ?? this.leg.step.load();
    if (!(loaded instanceof Promise)) return (this.#step = loaded);
    return (this.#loading ??= loaded.then((step) => (this.#step = step)));
  }

  /** Takes a valid document to a valid document of the next version. A repair takes one with these `errors`. */
  take(input: Held, options: HopOptions, errors?: readonly Violation[]): MaybePromise<Held> {
    const step = this.#step ?? this.load();
    if (step instanceof Promise) return this.#later(step, options).then(() => this.take(input, options, errors));
    const hasKept = input.exact.length > 0 && input.exact.some(({ value }) => isKept(value));
    const hasLong = hasKept ? input.exact.some(({ value }) => !isKept(value)) : input.exact.length > 0;
    const handover: Handover | undefined =
      options.observer || step.carrier || hasLong ? { options, children: [], carrier: undefined } : undefined;
    if (handover) handover.carrier = step.carrier?.(this.chain, input.value, handover, this.leg);
    const { chain, leg } = this;
    const again: Call["run"] = (value) => step.run(value, new Context(chain, leg, options.about, errors));
    const noted: Noted = {
      marker: markerOf(input.value, leg.from),
      unmarked: options.unmarked,
      checkLong: hasLong ? watchLongNumbers(input, step.consumes, this.file) : undefined,
      checkKept: hasKept ? watchKeptObjects(input.value, step, this.file, again) : undefined,
      call: step.isModule ? this.shared.begin(input.value, again) : undefined,
      observe: options.observer?.(this.leg, step, input.value),
      handover,
    };
    let result: unknown;
    try {
      result = step.run(input.value, new Context(chain, leg, options.about, errors, handover));
    } catch (thrown) {
      throw this.#failure(thrown, input);
    }
    if (!isThenable(result)) return this.#accept(result, noted);
    this.isAsync = true;
    return this.#later(this.shared.track(Promise.resolve(result)), options).then(
      (value) => this.#accept(value, noted, true),
      (thrown: unknown) => Promise.reject(this.#failure(thrown, input)),
    );
  }

  #later<T>(promise: Promise<T>, { sync }: HopOptions): Promise<T> {
    if (!sync) return promise;
    promise.catch(() => undefined);
    const direction = this.leg.direction.replace("repair", "upgrade");
    const message = `${this.file} is asynchronous, so ${direction}() cannot wait for it. Use await ${direction}Async().`;
    throw new SchemachainError("ASYNC_STEP", message, { step: this.file });
  }

  #accept(result: unknown, noted: Noted, isAsync = false): MaybePromise<Held> {
    const { file } = this;
    noted.observe?.returned?.();
    if (typeof result !== "object" || result === null) {
      const message = `${file} returned ${preview(result)}. A step must return the new document.`;
      throw new SchemachainError("STEP_FAILED", message, { step: file });
    }
    // The copy also keeps a step's constants, and one object put in two places, out of the next step's reach.
    const output =
      this.#step?.plain && !noted.checkLong && !noted.checkKept
        ? { value: result, exact: NO_EXACT_NUMBERS }
        : this.#copy(result);
    const checked = noted.call && this.shared.check(result, noted.call, isAsync);
    return checked ? checked.then(() => this.#carry(result, output, noted)) : this.#carry(result, output, noted);
  }

  #carry(result: object, output: Held, noted: Noted): MaybePromise<Held> {
    noted.checkKept?.(output.value);
    noted.checkLong?.(output, noted.handover?.children);
    const carried = noted.handover?.carrier?.carry(result, output) ?? output;
    return carried instanceof Promise ? carried.then((it) => this.#seal(it, noted)) : this.#seal(carried, noted);
  }

  #seal(output: Held, { marker, unmarked, observe, handover }: Noted): Held {
    moveMarker(output.value, this.leg, marker, unmarked);
    assertConforms(output, this.leg.to, this.file);
    observe?.accepted?.(output.value, handover?.children);
    return output;
  }

  #copy(result: unknown): Held {
    try {
      const { copier } = this.chain;
      return { value: copier.copy(result, "INVALID_OUTPUT"), exact: copier.exact };
    } catch (error) {
      throw error instanceof SchemachainError ? placed(error, { step: this.file }) : this.#failure(error);
    }
  }

  #failure(cause: unknown, input?: Held): SchemachainError {
    const isWorded = this.#step?.wordsErrors || codeOf(cause) === "REFUSED";
    const worded = childFailure(cause, input?.value) ?? (isWorded ? cause : undefined);
    if (worded instanceof SchemachainError) return placed(worded, { step: worded.step ?? this.file });
    const long = input?.exact.length && /bigint/i.test(messageOf(cause));
    const advice = long
      ? " Integers past 2^53 arrive as bigint, so that they stay exact: write n + 1n, or String(n)."
      : "";
    const pointer = cause instanceof SchemachainError ? cause.pointer : undefined;
    const message = `${this.file} failed: ${reasonOf(cause)}.${advice}`;
    return new SchemachainError("STEP_FAILED", message, {
      step: this.file,
      pointer,
      cause,
      stack: this.#step?.locate?.(cause),
    });
  }
}
