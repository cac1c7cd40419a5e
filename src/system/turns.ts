const TURN_MS = 25;

/** Cuts long synchronous work into turns, between which signals and heartbeats get theirs. */
export class Turns {
  private began = performance.now();

  constructor(private readonly signal: AbortSignal | undefined) {}

  get isOver(): boolean {
    return performance.now() - this.began > TURN_MS;
  }

  /** Rejects once the signal is aborted. */
  async next(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.signal?.throwIfAborted();
    this.began = performance.now();
  }
}
