/* Schemas recur, so every walk over their parts must know which it has met. */

/** `starts`, and all that `next` leads to from there, the nearest first. */
export function reach<T>(starts: Iterable<T>, next: (from: T) => Iterable<T>): T[] {
  const found = new Set(starts);
  for (const each of found) for (const other of next(each)) found.add(other);
  return [...found];
}

/** The goals, and those of `all` from which `next` leads to one. */
export function leadingTo<T>(goals: T[], all: readonly T[], next: (from: T) => T[]): Set<T> {
  const before = new Map(all.map((each) => [each, [] as T[]]));
  for (const each of all) for (const other of next(each)) before.get(other)?.push(each);
  return new Set(reach(goals, (each) => before.get(each) ?? []));
}

/** A function that numbers parts as it meets them, so that a list of parts can be a key. */
export function numbering(): (part: object) => number {
  const numbers = new Map<object, number>();
  return (part) => numbers.get(part) ?? numbers.set(part, numbers.size).size - 1;
}
