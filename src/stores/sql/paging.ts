import type { KeyRange, Listed, Page } from "../store.js";
import { Allowance } from "./allowance.js";

/** A page takes no further row once it has this much. */
export const PAGE_BYTES = 4 * 2 ** 20;
/** Longer pages outlive the garbage collector's young space, and cost more memory than they save time. */
const PAGE_ROWS = 400;
const FIRST_PAGE_ROWS = 100;

export interface Selection {
  /** Up to `rows`, and within `PAGE_BYTES`. */
  entries: Listed[];
  /** Rows were left out for their bytes. */
  isCut: boolean;
}

/** For a database in which one row can make a whole query fail. */
export interface Rescue {
  mayComeFromRow(error: unknown): boolean;
  /** The next key alone. Its row is then read on its own, and fails on its own. */
  nextKey(): Promise<string | undefined>;
}

/** Chooses how many rows to ask for, so that the database does not measure many more than will fit. */
export class Pager {
  private affordable = FIRST_PAGE_ROWS;
  private readonly allowance = new Allowance();

  async page(limit: number, select: (rows: number) => Selection | Promise<Selection>, rescue?: Rescue): Promise<Page> {
    for (;;) {
      const rows = Math.min(limit, this.affordable, this.allowance.rows, PAGE_ROWS);
      try {
        return this.pageOf(await select(rows), rows);
      } catch (error) {
        if (!rescue?.mayComeFromRow(error)) throw error;
        this.allowance.failed(rows);
        if (rows > 1) continue;
        const key = await rescue.nextKey();
        return key === undefined ? { entries: [] } : { entries: [{ key }], next: key };
      }
    }
  }

  private pageOf({ entries, isCut }: Selection, rows: number): Page {
    this.allowance.succeeded(rows);
    const last = entries.at(-1);
    if (!last) return { entries };
    const bytes = entries.reduce((sum, { body }) => sum + (body?.length ?? 0), 1);
    this.affordable = Math.ceil((PAGE_BYTES * entries.length) / bytes);
    return entries.length < rows && !isCut ? { entries } : { entries, next: last.key };
  }
}

/** How many of these make a page. A value past `maxSize` is not fetched, and so weighs nothing. */
export function fitting(sizes: readonly number[], maxSize: number): number {
  let bytes = 0;
  const last = sizes.findIndex((size) => (bytes += size > maxSize ? 0 : size) >= PAGE_BYTES);
  return last < 0 ? sizes.length : last + 1;
}

/** Consecutive ranges, each ending at the key that `endOf` finds. The last is open, to take in rows added meanwhile. */
export async function* rangesBy(
  start: string | undefined,
  endOf: (after: string | undefined) => string | undefined | Promise<string | undefined>,
): AsyncGenerator<KeyRange> {
  let after = start;
  do {
    const until = await endOf(after);
    yield { ...(after !== undefined && { after }), ...(until !== undefined && { until }) };
    after = until;
  } while (after !== undefined);
}
