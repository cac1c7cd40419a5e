import { setTimeout as sleep } from "node:timers/promises";

/** Seconds as a timer takes them. One that is set for longer than it can count would fire at once. */
export function timerLength(seconds: number): number {
  return Math.min(Math.ceil(seconds * 1000), 2 ** 31 - 1);
}

/** Waits, but no longer than until the signal is aborted. */
export async function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await sleep(milliseconds, undefined, { signal }).catch(() => undefined);
}

/** Whether `work` succeeds in time. For clean-ups, which must not wait for a server that is gone. */
export function succeedsWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    const end = (succeeded: boolean) => () => (clearTimeout(timer), resolve(succeeded));
    work.then(end(true), end(false));
  });
}
