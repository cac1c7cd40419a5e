/** How long a command may take to end after a signal. A pod is killed 30 seconds after its SIGTERM. */
export const STOP_MS = Math.max(Number(process.env.SCHEMACHAIN_STOP_SECONDS) || 25, 1) * 1000;

/** How long a write that is under way may take to land, so that the report counts it. */
export const WRITE_GRACE_MS = STOP_MS / 5;

/** How long a connection may take to close. */
export const CLOSE_GRACE_MS = STOP_MS / 12;

/** Waits for `work`, but no longer than the grace after an abort. It then rejects, and `work` goes on unheeded. */
export function unlessStopped<T>(work: Promise<T>, signal: AbortSignal | undefined, graceMs = 0): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const waiting = waitingFor(signal);
    const giveUp = (): void => void (timer = setTimeout(reject, graceMs, signal.reason));
    if (signal.aborted) giveUp();
    else waiting.add(giveUp);
    void work.then(resolve, reject).finally(() => (clearTimeout(timer), waiting.delete(giveUp)));
  });
}

/** Whether an error only says that the signal has cut something short. */
export function isStop(error: unknown, signal: AbortSignal | undefined): boolean {
  return (
    signal?.aborted === true && (error === signal.reason || (error instanceof Error && isStop(error.cause, signal)))
  );
}

/** Waits for something to open. If it does so only after an abort, it is closed again. */
export function openUnlessStopped<T>(
  opening: Promise<T>,
  signal: AbortSignal | undefined,
  close: (late: T) => unknown,
): Promise<T> {
  return unlessStopped(opening, signal).catch((error: unknown) => {
    opening.then(close).catch(() => undefined);
    throw error;
  });
}

/** Work that changes a store, and gets its grace after an abort. */
export class Writing {
  private isUnderWay = false;

  constructor(private readonly signal: AbortSignal | undefined) {}

  do(work: Promise<void>): Promise<void> {
    this.isUnderWay = true;
    const watched = work.finally(() => (this.isUnderWay = false));
    return unlessStopped(watched, this.signal, WRITE_GRACE_MS);
  }

  /** What a report must say of work that was given up. */
  get notes(): string[] {
    const note = "A request was not answered in time. If it was a write, it is not counted, and may still land.";
    return this.isUnderWay ? [note] : [];
  }
}

const waiters = new WeakMap<AbortSignal, Set<() => void>>();

/** One listener serves all calls, since Node warns of more than ten. */
function waitingFor(signal: AbortSignal): Set<() => void> {
  const known = waiters.get(signal);
  if (known) return known;
  const waiting = new Set<() => void>();
  signal.addEventListener("abort", () => waiting.forEach((giveUp) => giveUp()), { once: true });
  waiters.set(signal, waiting);
  return waiting;
}
