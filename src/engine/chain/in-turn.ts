import type { MaybePromise } from "./model.js";
import { SchemachainError } from "../errors/error.js";

export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Maps one item after the other, waiting only where it must. */
export function inTurn<T, U>(items: readonly T[], work: (item: T) => MaybePromise<U>): MaybePromise<U[]> {
  return items.reduce<MaybePromise<U[]>>(
    (done, item) => andThen(done, (results) => andThen(work(item), (result) => [...results, result])),
    [],
  );
}

/** Falls back where the work fails for this document, and not for a reason that holds for all. */
export function orElse<T>(
  work: () => MaybePromise<T>,
  fallback: (error: SchemachainError) => MaybePromise<T>,
): MaybePromise<T> {
  const recover = (error: unknown): MaybePromise<T> => {
    if (!(error instanceof SchemachainError) || ["ASYNC_STEP", "BAD_REPOSITORY"].includes(error.code)) throw error;
    return fallback(error);
  };
  try {
    const result = work();
    return result instanceof Promise ? result.catch(recover) : result;
  } catch (error) {
    return recover(error);
  }
}
