/** The part of `all` for which something holds; 0 where there is nothing. */
export function share<T>(all: readonly T[], holds: (each: T) => boolean): number {
  return all.filter(holds).length / (all.length || 1);
}

/** The first of those with the highest score. */
export function best<T>(all: Iterable<T>, scoreOf: (each: T) => number): T | undefined {
  let [found, highest]: [T | undefined, number] = [undefined, -Infinity];
  for (const each of all) {
    const score = scoreOf(each);
    if (score > highest) [found, highest] = [each, score];
  }
  return found;
}
