import { setTimeout as sleep } from "node:timers/promises";
import { SchemachainError, messageOf } from "../engine/errors/error.js";
import type { Store, Write, WriteResult } from "../stores/store.js";

/** With waits that double from 50 ms to 5 s, this rides out about half a minute. */
const ATTEMPTS = 13;

function backOff(attempt: number, signal?: AbortSignal): Promise<void> {
  return sleep(Math.min(50 * 2 ** attempt, 5000) * (0.75 + Math.random() / 2), undefined, { signal });
}

export function storeFailure(what: string, cause: unknown): SchemachainError {
  if (cause instanceof SchemachainError) return cause;
  return new SchemachainError("STORE_FAILED", `${what}: ${messageOf(cause).replace(/\.$/, "")}.`, { cause });
}

/** Calls the store again after transient faults. */
export async function retrying<T>(store: Store, call: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await call();
    } catch (error) {
      if (attempt + 1 === ATTEMPTS || !store.isTransient?.(error)) throw error;
      await backOff(attempt, signal);
    }
  }
}

export interface Written {
  results: WriteResult[];
  /** A write may have gone through although its answer got lost, and then shows as a conflict. */
  repeated: boolean;
}

/** Repeating a conditional write is safe: if the first went through, the second finds the value changed. */
export async function writeRetrying(store: Store, writes: readonly Write[], signal?: AbortSignal): Promise<Written> {
  const results: WriteResult[] = [];
  let open = [...writes.entries()];
  let calls = 0;
  for (let attempt = 0; open.length > 0; attempt++) {
    if (attempt > 0) await backOff(attempt - 1, signal);
    const batch = open.map(([, write]) => write);
    const answers = await retrying(store, () => (calls++, store.write(batch)), signal);
    open = open.filter(([index], at) => {
      const result = (results[index] = answers[at] ?? new Error("the store gave no result for it"));
      return typeof result !== "string" && attempt + 1 < ATTEMPTS && store.isTransient?.(result);
    });
  }
  return { results, repeated: calls > 1 };
}
