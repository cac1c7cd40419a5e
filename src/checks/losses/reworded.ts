import type { Leaf } from "./remainder.js";
import { Haystack } from "./haystack.js";
import { squashed, wordsOf } from "./spelling.js";

const SHORTEST_SUBSTRING = 4;
const LONGEST_COMPOUND = 40;
/** A longer value, such as an image, is sought in one piece only. */
const LONGEST_PHRASE = 1000;

/**
 * The leaves that were not joined, split or padded into the values that a step made.
 *
 * @param made the new values and keys that are no plain copies of old ones
 */
export function notReworded(leaves: Leaf[], made: readonly unknown[]): Leaf[] {
  if (leaves.length === 0 || made.length === 0) return leaves;
  const texts = made.filter((value) => typeof value === "string");
  const letters = new Haystack(squashed(texts.join("")));
  const verbatim = new Haystack(texts.join("\0"));
  const missing = new Set(
    leaves.filter(({ value }) => {
      if (typeof value !== "string") return true;
      if (value.length > LONGEST_PHRASE && !letters.has(squashed(value.slice(0, 100)), { stay: true })) return true;
      const core = squashed(value);
      if (core === "") return value.trim() !== "" && !verbatim.has(value.trim());
      return core.length < SHORTEST_SUBSTRING || !letters.has(core);
    }),
  );
  const isPhrase = ({ value }: Leaf): boolean => typeof value !== "string" || value.length <= LONGEST_PHRASE;
  if ([...missing].some(isPhrase)) for (const leaf of spelledOut(leaves.filter(isPhrase), made)) missing.delete(leaf);
  return [...missing];
}

/**
 * The leaves whose words are all there. Long values take their words first, and each word is given out once, so the
 * "a" of a sentence does not pass for a lost value "a".
 */
function spelledOut(leaves: readonly Leaf[], made: readonly unknown[]): Leaf[] {
  const wanted = leaves.map((leaf) => ({ leaf, words: wordsOf(String(leaf.value)) }));
  const known = new Set<string>();
  for (const { words } of wanted) for (const word of words) known.add(word);
  const [inTexts, inNumbers] = [new Map<string, number>(), new Map<string, number>()];
  for (const value of made) {
    const stock = typeof value === "string" ? inTexts : inNumbers;
    for (const word of wordsOf(String(value))) {
      for (const part of known.has(word) ? [word] : partsOf(word, known)) stock.set(part, (stock.get(part) ?? 0) + 1);
    }
  }
  const found = new Set<unknown>();
  for (const { leaf, words } of wanted.sort((a, b) => b.words.length - a.words.length)) {
    // A text may be cut into numbers, but a number that became another number has changed.
    const stocks = typeof leaf.value === "string" ? [inTexts, inNumbers] : [inTexts];
    if (words.length > 0 && takeAll(words, stocks)) found.add(leaf.value);
  }
  return leaves.filter((leaf) => found.has(leaf.value));
}

function takeAll(words: readonly string[], stocks: readonly Map<string, number>[]): boolean {
  let complete = true;
  for (const word of words) {
    const stock = stocks.find((it) => it.get(word));
    if (stock) stock.set(word, (stock.get(word) ?? 0) - 1);
    else complete = false;
  }
  return complete;
}

/** The known words that were run together to make `word`; none where they do not make up all of it. */
function partsOf(word: string, known: ReadonlySet<string>): string[] {
  if (word.length > LONGEST_COMPOUND) return [];
  const upTo = new Map<number, string[]>([[0, []]]);
  for (const [start, parts] of upTo) {
    for (let end = word.length; end > start; end--) {
      const part = word.slice(start, end);
      if (!upTo.has(end) && known.has(part)) upTo.set(end, [...parts, part]);
    }
  }
  return upTo.get(word.length) ?? [];
}
