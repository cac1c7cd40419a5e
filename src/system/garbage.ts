import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { attempt } from "../engine/errors/attempt.js";

/** From about this size on, V8 gives a text pages of its own, and lets several times the live data of them pile up. */
const LARGE = 2 ** 18;

let collect: (() => void) | undefined;
let [discarded, live] = [0, 0];

/**
 * To be called before this thread works on documents. Large ones leave several copies behind, which are collected once
 * they weigh as much as the live heap, so that collecting costs no more than the work did.
 */
export function sweepFor(bodies: readonly { length: number }[]): void {
  for (const { length } of bodies) if (length >= LARGE) discarded += 4 * length;
  if (discarded <= live) return;
  collect ??= attempt(collector);
  collect?.();
  [discarded, live] = [0, getHeapStatistics().used_heap_size];
}

function collector(): () => void {
  if (globalThis.gc) return () => globalThis.gc?.();
  setFlagsFromString("--expose-gc");
  try {
    return runInNewContext("gc") as () => void;
  } finally {
    setFlagsFromString("--no-expose-gc");
  }
}
