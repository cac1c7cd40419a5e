/**
 * Starts work on up to `window` items ahead, and yields each item with its result in the source's order. A result is
 * yielded as soon as it is there, even while the source has nothing more to give.
 */
export async function* inOrder<Item, Result>(
  source: AsyncIterable<Item> | Iterable<Item>,
  window: number,
  start: (item: Item) => Promise<Result> | Result,
  weightOf: (item: Item) => number = () => 1,
): AsyncGenerator<[Item, Result]> {
  const started: [Item, Promise<Result>][] = [];
  const state: { ended?: { error?: unknown }; abandoned?: true; weight: number } = { weight: 0 };
  const waiters: (() => void)[] = [];
  const changed = (): void => waiters.splice(0).forEach((wake) => wake());
  const change = (): Promise<void> => new Promise((wake) => waiters.push(wake));

  const produce = async (): Promise<void> => {
    for await (const item of source) {
      if (state.abandoned) return;
      const result = Promise.resolve(start(item));
      result.catch(() => undefined);
      started.push([item, result]);
      state.weight += weightOf(item);
      changed();
      while (state.weight >= window && !state.abandoned) await change();
      if (state.abandoned) return;
    }
  };
  void produce()
    .then(
      () => (state.ended = {}),
      (error: unknown) => (state.ended = { error }),
    )
    .then(changed);

  try {
    for (;;) {
      while (started.length === 0 && !state.ended) await change();
      const next = started.shift();
      if (!next) break;
      yield [next[0], await next[1]];
      state.weight -= weightOf(next[0]);
      changed();
    }
    if (state.ended && "error" in state.ended) throw state.ended.error;
  } finally {
    state.abandoned = true;
    changed();
  }
}

/** Maps with at most `width` calls under way. */
export async function mapLimited<Item, Result>(
  items: readonly Item[],
  width: number,
  map: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const queue = items.entries();
  const lane = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await map(item);
  };
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, lane));
  return results;
}
