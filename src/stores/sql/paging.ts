import type { KeyRange, Listed, Page } from "../store.js";

const PAGE_BYTES = 8 * 2 ** 20;
/** Longer pages outlive the garbage collector's young space, and cost more memory than they save time. */
const PAGE_ROWS = 400;
const FIRST_PAGE_ROWS = 100;

/** Keeps pages of large documents short, judging by the page before, since a query is limited by rows alone. */
export class Pager {
  private affordable = FIRST_PAGE_ROWS;

  async page(limit: number, select: (rows: number) => Listed[] | Promise<Listed[]>): Promise<Page> {
    const rows = Math.min(limit, this.affordable, PAGE_ROWS);
    const entries = await select(rows);
    const last = entries.at(-1);
    if (!last) return { entries };
    const bytes = entries.reduce((sum, { body }) => sum + (body?.length ?? 0), 1);
    this.affordable = Math.ceil((PAGE_BYTES * entries.length) / bytes);
    return entries.length < rows ? { entries } : { entries, next: last.key };
  }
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
