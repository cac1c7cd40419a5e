/* The ways in which a value of a step's result may follow from a value of its input. */
import { groupBy } from "../../engine/group-by.js";
import { toDecimal } from "../../engine/json/exact-number.js";
import { equal, stringify } from "../../engine/json/value.js";
import { canonical, squashed } from "../losses/spelling.js";
import { isEmpty, isTelling } from "./contents.js";
import { best } from "./groups.js";
import type { Place } from "./place.js";

export interface Rule {
  /** `part`: the new text is a part of the old. `within`: the old is a part of the new. */
  kind: "same" | "converted" | "scaled" | "mapped" | "part" | "within" | "rewritten" | "filled" | "computed";
  fits(old: unknown, now: unknown): boolean;
  /** Whether these two, if they fit, hardly do so by chance. */
  proves?: (old: unknown, now: unknown) => boolean;
  /** What becomes of a value, where the rule says so for values that it has not seen. */
  apply?(old: unknown): unknown;
  /** What a number is multiplied by, and what is added then. */
  line?: { factor: number; offset: number };
  /** Between a date and a number: the seconds that 1 stands for. */
  tick?: number;
  detail?: string;
}

export type Pair = readonly [old: unknown, now: unknown];

const MOST_MAPPED = 40;
const LONGEST_MAPPED = 100;

const isText = (value: unknown): boolean => !isEmpty(value) && typeof value !== "boolean";

export const SAME: Rule = { kind: "same", fits: equal, proves: isTelling, apply: (old) => old };

/** Text as joining, splitting and a change of case leave it. */
export const folded = (value: unknown): string => squashed(String(value)).toUpperCase();

/** One text is searched for many parts in a row. */
let searched = { whole: "", folded: "" };

/** Folding is slow on long texts, which mostly stay as they are. */
function holds(whole: unknown, part: unknown): boolean {
  if (typeof whole !== "string" || !isText(part)) return false;
  if (whole.includes(String(part))) return true;
  if (whole.length >= 10_000) return false;
  if (searched.whole !== whole) searched = { whole, folded: folded(whole) };
  return searched.folded.includes(folded(part) || "\0");
}

const PART: Rule = { kind: "part", fits: holds, proves: (_, now) => isTelling(now) };
export const WITHIN: Rule = { kind: "within", fits: (old, now) => holds(now, old), proves: isTelling };

/** The rules that some of these pairs suggest, the simplest first. */
export function rulesFor(pairs: readonly Pair[], from: Place): Rule[] {
  const [choices, texts] = [
    [mapped(pairs), flagAsName(from.name)],
    [PART, WITHIN],
  ];
  const found = [
    SAME,
    converted(pairs),
    ...TIMES,
    scaled(pairs),
    ...(from.listed ? [...choices, ...texts] : [...texts, ...choices]),
  ];
  return found.filter((it) => it !== undefined);
}

function converted(pairs: readonly Pair[]): Rule | undefined {
  const plain = (value: unknown): string =>
    canonical(value)
      .replace(/^true$/, "1")
      .replace(/^false$/, "0");
  const fits = (old: unknown, now: unknown): boolean =>
    (typeof old === "string") !== (typeof now === "string") &&
    !isEmpty(old) &&
    !isEmpty(now) &&
    plain(old) === plain(now);
  const type = typeof pairs.find(([old, now]) => fits(old, now))?.[1];
  if (type === "undefined") return undefined;
  const apply = (old: unknown): unknown => (type === "string" ? String(old) : numberIn(old));
  return { kind: "converted", fits, proves: isTelling, apply, detail: `to a ${type === "bigint" ? "number" : type}` };
}

const TIMES = Object.entries({ seconds: 1000, milliseconds: 1 }).flatMap(([unit, size]): Rule[] => {
  const isAt = (text: unknown, number: unknown): boolean =>
    typeof text === "string" &&
    typeof number === "number" &&
    /^[+-]?\d{4,6}-\d\d-\d\d/.test(text) &&
    Math.abs(Date.parse(text) / size - number) < 1;
  const proves = (old: unknown, now: unknown): boolean => isTelling(old) && isTelling(now);
  return [
    { kind: "converted", fits: isAt, proves, tick: size / 1000, detail: `to ${unit} since 1970` },
    {
      kind: "converted",
      fits: (old, now) => isAt(now, old),
      proves,
      tick: size / 1000,
      detail: `from ${unit} since 1970`,
    },
  ];
});

function numberIn(value: unknown): number | undefined {
  if (typeof value === "number") return value;
  return typeof value === "string" && /^-?\d{1,15}(?:\.\d{1,15})?$/.test(value) ? Number(value) : undefined;
}

/** Without the noise of binary arithmetic. */
const tidy = (value: number, digits = 14): number => Number(value.toPrecision(digits)) + 0;

/** A factor is known to nine digits only. That is no excuse in a whole number, such as a time to which 1 is added. */
export const isAbout = (exact: number, found: number): boolean =>
  Math.abs(exact - found) <= (Number.isInteger(found) ? 1e-13 : 1e-9) * Math.abs(exact);

function lineRule(factor: number, offset: number, detail: string): Rule {
  const apply = (old: unknown): number | undefined => {
    const number = numberIn(old);
    return number === undefined ? undefined : tidy(number * factor + offset);
  };
  const fits = (old: unknown, now: unknown): boolean => {
    const [exact, found] = [apply(old), numberIn(now)];
    if (exact === undefined || found === undefined) return false;
    // It may have been rounded or cut to the digits that it has, but a whole number is not rounded to another.
    const step = 10 ** Math.min(0, toDecimal(String(found)).exponent);
    const raw = (numberIn(old) ?? 0) * factor + offset;
    return Math.abs(raw - found) < step || isAbout(exact, found);
  };
  const proves = (old: unknown, now: unknown): boolean => numberIn(old) !== 0 && Math.abs(numberIn(now) ?? 0) >= 100;
  return { kind: "scaled", fits, proves, apply, line: { factor, offset }, detail };
}

/** Those that one pair alone is enough to suggest. */
const USUAL_FACTORS = [10, 60, 100, 1000, 1024, 3600, 60_000, 86_400, 1e6, 2 ** 20, 3_600_000, 86_400_000, 1e9];

function scaled(pairs: readonly Pair[]): Rule | undefined {
  const points = pairs
    .filter((pair) => pair.some((it) => typeof it === "number"))
    .map((pair) => pair.map(numberIn))
    .filter((it): it is [number, number] => !it.includes(undefined) && it[0] !== 0)
    .sort(([a], [b]) => Math.abs(b) - Math.abs(a));
  if (points.every(([old, now]) => old === now)) return undefined;
  const times = (factor: number, offset = 0): Rule => {
    const words = [
      factor === 1 ? "" : `×${factor}`,
      offset === 0 ? "" : `${offset < 0 ? "−" : "+"}${Math.abs(offset)}`,
    ];
    return lineRule(factor, offset, words.join(" ").trim() || "rounded");
  };
  const divided = (divisor: number): Rule => lineRule(1 / divisor, 0, `÷${divisor}`);
  const candidates = [times(1), times(-1), ...USUAL_FACTORS.flatMap((it) => [times(it), divided(it)])];
  const changed = [...new Map(points.filter(([old, now]) => old !== now))];
  const [[x, y] = [0, 0], [nearX, nearY] = [0, 0]] = [changed[0], changed.at(-1)];
  // Any line runs through two points.
  for (const digits of changed.length >= 3 ? [1, 2, 3, 4, 6, 9] : []) {
    const slope = tidy((y - nearY) / (x - nearX), digits);
    const ratios = y === 0 ? [] : [times(tidy(y / x, digits)), divided(tidy(x / y, digits))];
    candidates.push(...ratios, ...(slope === 0 ? [] : [times(slope, tidy(nearY - slope * nearX, 6))]));
  }
  return best(candidates, (rule) => changed.filter(([old, now]) => rule.fits(old, now)).length);
}

/** A flag that is set becomes its own name, as in a list of roles. */
function flagAsName(name: string): Rule {
  const fits = (old: unknown, now: unknown): boolean =>
    old === true && typeof now === "string" && now.length > 2 && folded(name).includes(folded(now) || "\0");
  return { kind: "mapped", fits, proves: fits };
}

function mapped(pairs: readonly Pair[]): Rule | undefined {
  if (pairs.some(([old]) => typeof old === "string" && old.length > LONGEST_MAPPED)) return undefined;
  const byOld = groupBy(pairs, ([old]) => stringify(old));
  const isFunction = [...byOld.values()].every((group) => group.every(([, now]) => equal(now, group[0][1])));
  if (byOld.size > MOST_MAPPED || !isFunction) return undefined;
  return { kind: "mapped", fits: (old, now) => equal(byOld.get(stringify(old))?.[0][1], now) };
}
