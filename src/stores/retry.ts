import { setTimeout as sleep } from "node:timers/promises";
import { SchemachainError, messageOf } from "../engine/errors/error.js";
import { unlessStopped } from "../system/stopping.js";
import type { Store } from "./store.js";

/** With waits that double from 50 ms to 5 s, this rides out about half a minute. */
export const ATTEMPTS = 13;

export function backOff(attempt: number, signal?: AbortSignal): Promise<void> {
  return sleep(Math.min(50 * 2 ** attempt, 5000) * (0.75 + Math.random() / 2), undefined, { signal });
}

export function storeFailure(what: string, cause: unknown): SchemachainError {
  if (cause instanceof SchemachainError) return cause;
  return new SchemachainError("STORE_FAILED", `${what}: ${messageOf(cause).replace(/\.$/, "")}.`, { cause });
}

/** Calls the store again after transient faults. An abort ends the wait for an answer too. */
export async function retrying<T>(
  store: Pick<Store, "isTransient">,
  call: () => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await unlessStopped(call(), signal);
    } catch (error) {
      if (attempt + 1 === ATTEMPTS || !store.isTransient?.(error)) throw error;
      await backOff(attempt, signal);
    }
  }
}
