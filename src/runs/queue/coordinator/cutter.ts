import { retrying } from "../../../stores/retry.js";
import { storeFailure } from "../../../stores/store-failure.js";
import type { KeyRange, Store } from "../../../stores/store.js";
import type { RangeResult } from "../protocol.js";

/** Long enough that the queue's share of the time is small, and short enough that little is lost with a worker. */
const RANGE_MS = 2000;
const FIRST_SIZE = 1000;
/** With a rate, which an unknown number of workers will share. */
const FIRST_RANGES_A_SECOND = 4;
const LARGEST_SIZE = 50_000;
/** Even a small source is cut into this many, so that all workers end at about the same time. */
const FEWEST_RANGES = 32;
const PAGE_SIZE = 1000;

/** Finds where ranges end, from keys alone. Unless their size is fixed, it follows the workers' pace. */
export class Cutter {
  private readonly largest: number;
  private size: number;

  /** @param keys about how many the store has, if that is known */
  constructor(
    private readonly store: Store,
    keys: number | undefined,
    private readonly fixedSize: number | undefined,
    rate = Infinity,
  ) {
    this.largest = Math.min(Math.ceil((keys || Infinity) / FEWEST_RANGES), LARGEST_SIZE);
    this.size = Math.floor(fixedSize ?? Math.min(FIRST_SIZE, this.largest, Math.ceil(rate / FIRST_RANGES_A_SECOND)));
  }

  learn({ keys, milliseconds }: RangeResult): void {
    if (this.fixedSize !== undefined || keys === 0) return;
    const fitting = Math.ceil((keys * RANGE_MS) / Math.max(milliseconds, 1));
    this.size = Math.min(fitting, this.size * 2, this.largest);
  }

  async rangeAfter(after: string | undefined, signal?: AbortSignal): Promise<KeyRange> {
    try {
      return { after, until: await retrying(this.store, () => this.endOf(after), signal) };
    } catch (error) {
      throw storeFailure(`${this.store.id} cannot be listed`, error);
    }
  }

  private async endOf(after: string | undefined): Promise<string | undefined> {
    const { store, size } = this;
    if (store.ranges) {
      for await (const { until } of store.ranges(size, after)) return until;
      return undefined;
    }
    // Whole pages, where a range has several: a short one costs a request like any other.
    let end = after;
    for (let page = 0; page < Math.max(1, Math.round(size / PAGE_SIZE)); page++) {
      end = (await store.list({ after: end, limit: Math.min(size, PAGE_SIZE), maxSize: 0 })).next;
      if (end === undefined) break;
    }
    return end;
  }
}
