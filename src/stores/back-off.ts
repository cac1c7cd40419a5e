/** With waits that double from 50 ms to 5 s, this rides out about half a minute. */
export const ATTEMPTS = 13;

/** Waits before the next attempt, and throws the reason of an abort. It must do without Node's timers module. */
export async function backOff(attempt: number, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  await new Promise<void>((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, Math.min(50 * 2 ** attempt, 5000) * (0.75 + Math.random() / 2));
    signal?.addEventListener("abort", end);
  });
  signal?.throwIfAborted();
}
