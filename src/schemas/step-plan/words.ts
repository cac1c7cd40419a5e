/* What names and descriptions say about whether two things are the same. */
import { distance } from "../../engine/errors/distance.js";

const UNITS = new Map(
  (
    "ns nanos nanosecond|micros microsecond|ms msec millis millisecond|s sec second|min minute|h hr hour|day|week|month|year|" +
    "mg milligram|g gram|kg kilo kilogram|tonne ton|lb pound|oz ounce|mm millimeter millimetre|cm centimeter centimetre|" +
    "m meter metre|km kilometer kilometre|inch inches|ft foot feet|mile|px pixel|pt|ml milliliter millilitre|liter litre|" +
    "bit|byte|kb kilobyte|kib|mb megabyte|mib|gb gigabyte|gib|cent|dollar usd|euro eur|gbp|pence|" +
    "percent pct percentage|ratio fraction|permille|deg degree|rad radian|celsius|fahrenheit|kelvin|mph|kph kmh"
  )
    .split("|")
    .flatMap((group) => group.split(" ").map((word) => [word, group] as const)),
);

const NEGATIONS = /^(?:no|not|non|never|without|off|hide|hidden|skip|ignored?|excluded?|deny|(?:dis|un|in)\p{L}{4,})$/u;

/** Names that mean little without the object around them. */
const COMMON = new Set(
  "id key name title label description text note notes type kind status state value code url date time size count amount enabled version email phone".split(
    " ",
  ),
);

/** `maxHTTPRetries` and `max-http-retries` have the same words. */
export function wordsOf(text: string): string[] {
  const spaced = text.replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, " ");
  return spaced.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}

/** The same for names that differ only in case and in what stands between their words. `C++` is not `C`, nor `-1` `1`. */
export function spellingOf(name: string): string {
  return name.toLowerCase().replace(/(?<=\p{L})[ _-](?=[\p{L}\p{N}])|(?<=\p{N})[ _-](?=\p{L})/gu, "");
}

export const isCommon = (name: string): boolean => COMMON.has(spellingOf(name));

export const isNegative = (name: string): boolean => wordsOf(name).some((word) => NEGATIONS.test(word));

export function unitsIn(words: readonly string[]): string[] {
  return [...new Set(words.flatMap((word) => UNITS.get(word) ?? UNITS.get(word.replace(/s$/, "")) ?? []))].sort();
}

/** Whether each description names units, and they share none. A single letter in prose is seldom a unit. */
export function differInUnits(a = "", b = ""): boolean {
  const [first = [], second = []] = [a, b].map((text) => unitsIn(wordsOf(text).filter((word) => word.length > 1)));
  return first.length > 0 && second.length > 0 && !first.some((unit) => second.includes(unit));
}

/** Whether one text is the other with a few words added. A word that is exchanged may be the one that matters. */
export function isReworded(a: readonly string[], b: readonly string[]): boolean {
  const [short, long] = a.length < b.length ? [a, b] : [b, a];
  return short.length > 0 && short.length >= 0.75 * long.length && short.every((word) => long.includes(word));
}

/** Enough for a hint, and never for a change. */
export function lookAlike(a: string, b: string): boolean {
  const [short = "", long = ""] = [a, b].map(spellingOf).sort((x, y) => x.length - y.length);
  const isAbbreviation = short.length >= 3 && (long.includes(short) || (short[0] === long[0] && isWithin(short, long)));
  return isAbbreviation || distance(short, long) <= 0.3 * long.length;
}

function isWithin(letters: string, text: string): boolean {
  let found = 0;
  for (const letter of text) if (letter === letters[found]) found++;
  return found === letters.length;
}

/** The one text among `now` that is `value` in another spelling, unless another of `old` is so too. */
export function respelling(value: unknown, old: readonly unknown[], now: readonly unknown[]): string | undefined {
  if (typeof value !== "string" || now.includes(value)) return undefined;
  const alike = (values: readonly unknown[]): string[] =>
    values.filter((it): it is string => typeof it === "string" && spellingOf(it) === spellingOf(value));
  // `mW` is not `MW`.
  const mayBeSymbol = value.length <= 2 && /\p{Lu}/u.test(value) && /\p{Ll}/u.test(value);
  return alike(old).length === 1 && alike(now).length === 1 && !mayBeSymbol ? alike(now)[0] : undefined;
}
