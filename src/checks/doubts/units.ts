/* Doubts about units, as names and descriptions give them. */
import { wordsIn } from "../changes/names.js";
import type { Place } from "../changes/place.js";
import { shown } from "../changes/table.js";
import type { Flow } from "../changes/ways.js";
import { eachLink, type Detector } from "./suspicion.js";

const UNITS: Record<string, number>[] = [
  { "mg|milligram": 0.001, "g|gram": 1, "kg|kilo|kilogram": 1000, "oz|ounce": 28.35, "lb|pound": 453.6, tonne: 1e6 },
  {
    "mm|millimet(?:er|re)": 0.001,
    "cm|centimet(?:er|re)": 0.01,
    "m|met(?:er|re)": 1,
    "km|kilomet(?:er|re)": 1000,
    "inch|inche": 0.0254,
    "ft|feet": 0.3048,
    "mi|mile": 1609.3,
  },
  {
    "ns|nano|nanosecond": 1e-9,
    "us|micro|microsecond": 1e-6,
    "ms|milli|millisecond": 0.001,
    "s|sec|second": 1,
    "min|minute": 60,
    "h|hr|hour": 3600,
    day: 86_400,
  },
  { byte: 1, "kb|kib|kilobyte": 1000, "mb|mib|megabyte": 1e6, "gb|gib|gigabyte": 1e9 },
  { "cent|pence": 0.01, "dollar|euro|eur|usd": 1 },
  { "percent|pct|percentage": 0.01, "ratio|fraction": 1 },
];

/** Wide enough for kilobytes of 1,024 bytes. */
const TOLERANCE = 0.08;

/** By the last word of the name, or else by a description that says "in grams". */
function sizeIn(units: Record<string, number>, { name, parts }: Place): number | undefined {
  const described = parts.flatMap(
    ({ description = "" }) => /\bin (\p{L}{2,})/iu.exec(description)?.[1]?.toLowerCase() ?? [],
  );
  const sizeOf = (word: string) =>
    Object.entries(units).find(([names]) => new RegExp(`^(?:${names})s?$`).test(word))?.[1];
  return [wordsIn(name).at(-1) ?? "", ...described].map(sizeOf).find(Boolean);
}

/** What a number must be multiplied by, going by the names. A price with a fraction is not in cents. */
function factorBetween(from: Place, to: Place, { rule, links }: Flow): number | undefined {
  const isMajor = rule.kind === "scaled" || links.some(({ old }) => !Number.isInteger(old?.value));
  for (const units of UNITS) {
    const unnamed = "cent|pence" in units && isMajor ? 1 : undefined;
    const [old, now] = [sizeIn(units, from), sizeIn(units, to)];
    const [was, is] = [old ?? unnamed, now ?? (rule.kind === "scaled" ? unnamed : undefined)];
    if (was && is && old !== now) return Number((was / is).toPrecision(4));
  }
  return undefined;
}

export const wrongUnits: Detector = ({ flows }) => {
  const wanted = new Map<Flow, number>();
  for (const flow of flows) {
    const { from, to, rule, links } = flow;
    const factor = rule.kind === "same" ? 1 : rule.line?.factor;
    const isNumeric = links.some(({ old }) => typeof old?.value === "number" && old.value !== 0);
    const right = from && factor !== undefined && isNumeric && factorBetween(from, to, flow);
    if (right && Math.abs((factor ?? 1) / right - 1) > TOLERANCE) wanted.set(flow, right);
  }
  return eachLink(({ flow, old, now }) => {
    const factor = wanted.get(flow);
    if (factor === undefined || typeof old?.value !== "number" || now.value === 0) return undefined;
    const does = `${shown(old.value)} at ${old.place.pointer} becomes ${shown(now.value)} at ${now.place.pointer}`;
    const right = factor < 1 ? `divided by ${Number((1 / factor).toPrecision(4))}` : `multiplied by ${factor}`;
    return { kind: "unit", message: `${does}. By their units, it should be ${right}.` };
  });
};

/** As seconds these are the years from 1973 on, and as milliseconds only those before. */
const [FEWEST_SECONDS, MOST_SECONDS] = [1e8, 1e11];

/** The seconds that 1 stands for at a place which holds times, by its name, its bounds or its values. */
function tickAt(place: Place, numbers: unknown[]): number | undefined {
  const named = sizeIn(UNITS.find((it) => "day" in it) ?? {}, place);
  if (named === 1 || named === 0.001) return named;
  const areSeconds = (all: unknown[]): boolean =>
    all.length > 0 && all.every((it) => typeof it === "number" && it >= FEWEST_SECONDS && it < MOST_SECONDS);
  const hints = place.parts.flatMap(({ maximum = [], examples = [] }) => [maximum, examples].flat());
  return areSeconds(hints) || areSeconds(numbers) ? 1 : undefined;
}

export const wrongEpochs: Detector = ({ flows }) => {
  const wrong = new Set<Flow>();
  for (const flow of flows.filter(({ rule }) => rule.tick)) {
    const olds = flow.links.map(({ old }) => old?.value);
    const tick = flow.from && typeof olds[0] === "number" ? tickAt(flow.from, olds) : tickAt(flow.to, []);
    if (tick !== undefined && tick !== flow.rule.tick) wrong.add(flow);
  }
  return eachLink(({ flow, old, now }) => {
    if (!wrong.has(flow)) return undefined;
    const does = `${shown(old?.value)} at ${old?.place.pointer} becomes ${shown(now.value)}, which is ${flow.rule.detail}`;
    return {
      kind: "unit",
      message: `${does}. The number looks like ${flow.rule.tick === 1 ? "milliseconds" : "seconds"}.`,
    };
  });
};
