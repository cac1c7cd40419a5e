import { SchemachainError, messageOf, placed } from "../errors/error.js";
import type { Copier } from "../json/copy.js";
import { isObject, preview } from "../json/value.js";
import { assertValid, type Held } from "./held.js";
import { markerOf, writeMarker } from "./marker.js";
import type { LoadedStep, MaybePromise, StepContext } from "./model.js";
import { watchRounding } from "./rounding.js";
import type { Leg } from "./route.js";

/** Told before each step runs. It may return a function, which gets the step's valid result and may throw. */
export type StepObserver = (leg: Leg, step: LoadedStep, input: unknown) => ((output: unknown) => void) | undefined;

export interface HopOptions {
  /** Refuse a step that turns out to be asynchronous. */
  sync?: boolean;
  observer?: StepObserver;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as { then?: unknown } | null | undefined)?.then === "function";
}

/** One step, with all that the runner does around it. */
export class Hop {
  private step: LoadedStep | undefined;
  private loading: Promise<LoadedStep> | undefined;
  private readonly file: string;

  constructor(
    readonly leg: Leg,
    private readonly copier: Copier,
    private readonly context: StepContext,
  ) {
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
    const marker = markerOf(input.value, this.leg.from.type);
    const rounding = input.exact.length > 0 ? watchRounding(input.value, input.exact) : undefined;
    const observe = options.observer?.(this.leg, step, input.value);
    let result: unknown;
    try {
      result = step.run(input.value, this.context);
    } catch (thrown) {
      throw this.failure(thrown, input);
    }
    if (!isThenable(result)) return this.accept(result, marker, rounding, observe);
    return this.later(Promise.resolve(result), options).then(
      (value) => this.accept(value, marker, rounding, observe),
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

  private accept(
    result: unknown,
    marker: unknown[],
    rounding: ((output: unknown) => string | undefined) | undefined,
    observe: ((output: unknown) => void) | undefined,
  ): Held {
    const { file, leg } = this;
    if (typeof result !== "object" || result === null) {
      const message = `${file} returned ${preview(result)}. A step must return the new document.`;
      throw new SchemachainError("STEP_FAILED", message, { step: file });
    }
    // The copy also keeps a step's constants, and one object put in two places, out of the next step's reach.
    const output = this.copy(result);
    const pointer = rounding?.(output.value);
    if (pointer !== undefined) {
      const advice = "Long numbers arrive as bigint: use String(n) or bigint arithmetic, never Number(n).";
      throw new SchemachainError("STEP_FAILED", `${file} rounded the number at ${pointer}. ${advice}`, {
        step: file,
        pointer,
      });
    }
    if (isObject(output.value)) writeMarker(output.value, leg.to, marker);
    assertValid(output, leg.to, file);
    observe?.(output.value);
    return output;
  }

  private copy(result: unknown): Held {
    try {
      return { value: this.copier.copy(result, "INVALID_OUTPUT"), exact: this.copier.exact };
    } catch (error) {
      throw error instanceof SchemachainError ? placed(error, { step: this.file }) : this.failure(error);
    }
  }

  private failure(cause: unknown, input?: Held): SchemachainError {
    const long = input?.exact.length && /bigint/i.test(messageOf(cause));
    const advice = long
      ? " Integers past 2^53 arrive as bigint, so that they stay exact: write n + 1n, or String(n)."
      : "";
    const pointer = cause instanceof SchemachainError ? cause.pointer : undefined;
    const message = `${this.file} failed: ${messageOf(cause).replace(/\.$/, "")}.${advice}`;
    return new SchemachainError("STEP_FAILED", message, { step: this.file, pointer, cause });
  }
}
