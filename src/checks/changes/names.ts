import type { Place } from "./place.js";

const SYNONYMS = [
  ["from", "origin", "source", "src", "start", "begin", "sender"],
  ["to", "destination", "dest", "target", "end", "until", "recipient"],
  ["first", "given", "forename"],
  ["last", "family", "surname"],
  ["lon", "lng", "long", "longitude"],
  ["min", "minimum", "low", "lower"],
  ["max", "maximum", "high", "upper"],
];

/** The words of `unitPrice`, `unit_price` or `unit-price`, in lower case. */
export function wordsIn(name: string): string[] {
  return (name.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\d+|\p{L}+/gu) ?? []).map((word) => word.toLowerCase());
}

function areAlike(a: string, b: string): boolean {
  const isShortFor = (short: string, long: string): boolean => short.length >= 3 && long.startsWith(short);
  return a === b || isShortFor(a, b) || isShortFor(b, a) || SYNONYMS.some((it) => it.includes(a) && it.includes(b));
}

const words = new WeakMap<Place, string[]>();

function wordsOf(place: Place): string[] {
  const found = words.get(place) ?? wordsIn(place.pointer);
  words.set(place, found);
  return found;
}

/** How many words of one place's pointer the other's has too. */
export function likeness(a: Place, b: Place): number {
  const others = wordsOf(b);
  const isInitial = a.name.length === 1 && b.name.length > 1 && b.name.startsWith(a.name);
  return wordsOf(a).filter((word) => others.some((other) => areAlike(word, other))).length + Number(isInitial);
}

const OPPOSITES: [no: RegExp, yes: RegExp][] = [
  [/^(?:hidden|hide|private)$/, /^(?:visible|shown?|public)$/],
  [/^disabled?$/, /^(?:enabled?|active)$/],
  [/^closed$/, /^open$/],
  [/^optional$/, /^(?:required|mandatory)$/],
  [/^excluded?$/, /^included?$/],
];

/** Whether one flag's name denies the other's, as `hidden` does `visible`, and `inactive` does `isActive`. */
export function areOpposite(a: Place, b: Place): boolean {
  const core = ({ name }: Place): string[] => wordsIn(name).filter((word) => word !== "is");
  const denies = (no: string[], yes: string[]): boolean =>
    ["no", "not", "non", "un", "in", "dis"].some((prefix) => no.join("") === prefix + yes.join("")) ||
    OPPOSITES.some(([word, other]) => no.some((it) => word.test(it)) && yes.some((it) => other.test(it)));
  return denies(core(a), core(b)) || denies(core(b), core(a));
}
