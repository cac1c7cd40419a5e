import { setTimeout as sleep } from "node:timers/promises";
import { SchemachainError, reasonOf } from "../engine/errors/error.js";

/** Far shorter than a run's patience: a server that does not answer at the start is most likely a wrong address. */
const PAUSES = [50, 100, 200, 400, 800];

interface Contact {
  /** The store's name, with no password. */
  name: string;
  isTransient: (error: unknown) => boolean;
  /** What to do about an error. */
  advice: (error: unknown) => string;
}

/** Runs the first request to a store, and turns a client's failure into one that says where and what next. */
export async function firstContact<T>({ name, isTransient, advice }: Contact, work: () => T | Promise<T>): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await work();
    } catch (cause) {
      if (cause instanceof SchemachainError) throw cause;
      if (attempt === PAUSES.length || !isTransient(cause)) {
        throw new SchemachainError("BAD_SOURCE", `Cannot open ${name}: ${reasonOf(cause)}. ${advice(cause)}`, {
          cause,
        });
      }
      await sleep(PAUSES[attempt]);
    }
  }
}
