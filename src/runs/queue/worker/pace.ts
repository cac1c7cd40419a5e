import { pause } from "../../../system/pause.js";

const LOOK_EVERY_MS = 250;

/**
 * Holds one range to its share of the run's rate. The ranges that are under way, on all machines, share it evenly, so
 * that needs neither a coordinator nor clocks that agree.
 */
export class Pace {
  /** In documents a second. */
  share: number;
  private allowed = 0;
  private allowedAt = performance.now();
  private lookedAt = -Infinity;

  /** @param countRanges gives the number of the run's ranges that are under way */
  constructor(
    private readonly rate: number,
    private readonly countRanges: () => Promise<number>,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.share = rate;
  }

  /** Waits until the range was entitled to this many documents. */
  async allow(total: number): Promise<void> {
    for (;;) {
      await this.look();
      const now = performance.now();
      // What a slow stretch left unused is not made up for in a burst.
      this.allowed = Math.min(this.allowed + (this.share * (now - this.allowedAt)) / 1000, total + this.share / 10);
      this.allowedAt = now;
      if (this.allowed >= total || this.signal?.aborted) return;
      await pause(Math.min(((total - this.allowed) / this.share) * 1000, LOOK_EVERY_MS), this.signal);
    }
  }

  private async look(): Promise<void> {
    if (performance.now() - this.lookedAt < LOOK_EVERY_MS) return;
    // While the queue is away, no range begins either.
    const ranges = await this.countRanges().catch(() => undefined);
    if (ranges !== undefined) this.share = this.rate / Math.max(ranges, 1);
    this.lookedAt = performance.now();
  }
}
