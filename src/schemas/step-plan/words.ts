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

const OPPOSITES = (
  "net gross|min max|minimum maximum|lower upper|low high|start end|begin end|first last|from to|before after|old new|" +
  "previous next|in out|input output|inbound outbound|read write|source target|sender recipient|debit credit|buy sell|" +
  "left right|top bottom|width height|lat lon lng|latitude longitude|x y z|billing shipping|created updated deleted"
)
  .split("|")
  .map((group) => group.split(" "));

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

/** Whether one name has a word where the other has its counterpart, as `priceNet` and `priceGross` do. */
export function areOpposed(a: string, b: string): boolean {
  const [first = [], second = []] = [a, b].map(wordsOf);
  const hasAlone = (own: string[], other: string[]) => (word: string) => own.includes(word) && !other.includes(word);
  return OPPOSITES.some((group) => group.some(hasAlone(first, second)) && group.some(hasAlone(second, first)));
}

export function isPluralOf(plural: string, name: string): boolean {
  const one = spellingOf(name);
  return [`${one}s`, `${one}es`, one.replace(/y$/, "ies"), `${one}list`].some(
    (it) => it !== one && it === spellingOf(plural),
  );
}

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
  if (long.some((word) => /^(?:no|not|never|without)$/.test(word) && !short.includes(word))) return false;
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
  const [heir, ...others] = alike(now);
  return heir !== undefined && others.length === 0 && alike(old).length === 1 && !mayBeSymbols(value, heir)
    ? heir
    : undefined;
}

/** `M` is not `m`, nor `MW` `mW`, nor `Mbps` `MBps`. */
function mayBeSymbols(a: string, b: string): boolean {
  const mixed = [a, b].filter((it) => /\p{Lu}/u.test(it) && /\p{Ll}/u.test(it)).length;
  return a.length === b.length && a.length <= ([1, 2, 4][mixed] as number);
}
