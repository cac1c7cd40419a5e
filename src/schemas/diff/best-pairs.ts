/** Pairs items of two lists, each at most once, the best scores first. A score of zero is no pair. */
export function bestPairs<A, B>(left: readonly A[], right: readonly B[], score: (a: A, b: B) => number): [A, B][] {
  const scored = left.flatMap((a) => right.map((b) => ({ a, b, points: score(a, b) })).filter((it) => it.points > 0));
  const pairs = new Map<A, B>();
  const taken = new Set<B>();
  for (const { a, b } of scored.sort((x, y) => y.points - x.points)) {
    if (pairs.has(a) || taken.has(b)) continue;
    pairs.set(a, b);
    taken.add(b);
  }
  return [...pairs].sort(([a], [b]) => left.indexOf(a) - left.indexOf(b));
}
