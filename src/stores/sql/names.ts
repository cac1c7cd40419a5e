export function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

/** The candidate spelled exactly so, or else the only one that differs in case alone. */
export function byName<T>(wanted: string, candidates: readonly T[], names: (candidate: T) => string[]): T | undefined {
  const folded = candidates.filter((it) => names(it).some((name) => name.toLowerCase() === wanted.toLowerCase()));
  return folded.find((it) => names(it).includes(wanted)) ?? (folded.length === 1 ? folded[0] : undefined);
}

const LISTED_NAME = /\s*(?:"((?:[^"]|"")*)"\s*|([^,]*))(?:,|$)/gy;

/** The names in `a,b`. One with a comma stands in double quotes, unless the whole text is the name of a column. */
export function splitNames(list: string, columns: readonly string[]): string[] {
  if (byName(list, columns, (it) => [it]) !== undefined) return [list];
  return [...list.matchAll(LISTED_NAME)]
    .filter(([whole]) => whole !== "")
    .map(([, quoted, bare = ""]) => quoted?.replaceAll('""', '"') ?? bare.trim());
}

/** What `splitNames` takes back to these names. */
export function joinNames(names: readonly string[], columns: readonly string[]): string {
  const plain = names.join();
  const again = splitNames(plain, columns);
  return again.length === names.length && again.every((name, at) => name === names[at])
    ? plain
    : names.map(quote).join();
}
