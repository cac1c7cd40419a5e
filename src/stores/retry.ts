import { unlessStopped } from "../system/stopping.js";
import { ATTEMPTS, backOff } from "./back-off.js";
import type { Store } from "./store.js";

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
