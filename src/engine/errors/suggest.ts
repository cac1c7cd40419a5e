import { distance } from "./distance.js";

/** The candidate that `word` is most likely a slip for. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = word.length < 4 ? 2 : Math.max(3, word.length / 3);
  for (const candidate of candidates) {
    const away = distance(word.toLowerCase(), candidate.toLowerCase());
    if (away < limit) [best, limit] = [candidate, away];
  }
  return best;
}

/** A sentence that offers the nearest candidate, and lists what there is. */
export function suggest(word: string, candidates: readonly string[]): string {
  const guess = nearest(word, candidates);
  const known = candidates.slice(0, 12).join(", ") + (candidates.length > 12 ? ", …" : "");
  return `${guess === undefined ? "" : `Did you mean "${guess}"? `}Known: ${known || "none"}.`;
}
