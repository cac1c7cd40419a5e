/* Doubts that names raise: a value goes where another one's name points, or keeps a unit that its new name denies. */
import { equal } from "../../engine/json/value.js";
import type { Flow, Link } from "../changes/ways.js";
import { areOpposite, likeness, wordsIn } from "../changes/names.js";
import type { Place } from "../changes/place.js";
import { shown } from "../changes/table.js";
import type { Detector, Suspicion } from "./suspicion.js";
import { droppedPlacesOf } from "./values.js";

/** Past this many moves, holding each against all others would take too long. */
const MOST_MOVES = 300;

/** A detector for what is wrong with a flow as such, which any of its values shows. */
function eachLink(complain: (link: Link) => Omit<Suspicion, "place"> | undefined): ReturnType<Detector> {
  return ({ before }) =>
    before.leaves.flatMap(({ place, links }) =>
      links.flatMap((link) => {
        const complaint = complain(link);
        return complaint ? { ...complaint, place } : [];
      }),
    );
}

type Move = Flow & { from: Place };

export const crossedValues: Detector = (study) => {
  const { flows } = study;
  const moves = flows
    .filter((it): it is Move => it.from !== undefined && it.from.pointer !== it.to.pointer && !!it.rule.apply)
    .slice(0, MOST_MOVES);
  const rivals = new Map<Flow, Move>();
  for (const [at, move] of moves.entries()) {
    const isCrossed = ({ from, to }: Move): boolean =>
      from !== move.from &&
      likeness(move.from, to) > likeness(move.from, move.to) &&
      likeness(from, move.to) > likeness(from, to);
    const rival = moves.slice(at + 1).find(isCrossed);
    if (rival) rivals.set(move, rival);
  }
  const dropped = droppedPlacesOf(study).slice(0, MOST_MOVES);
  const passedOver = new Map<Flow, Place | undefined>();
  for (const move of moves) {
    const { from, to } = move;
    const isBetter = (it: Place): boolean =>
      likeness(it, to) > likeness(from, to) && it.parts[0]?.type === from.parts[0]?.type;
    if (flows.some((it) => it.from === from && it.to !== to)) passedOver.set(move, dropped.find(isBetter));
  }
  return eachLink(({ flow, old, now }) => {
    const better = passedOver.get(flow);
    if (better) {
      const message = `${flow.to.pointer} is taken from ${flow.from?.pointer}. By its name, it should come from ${better.pointer}, which is dropped.`;
      return { kind: "crossed", message };
    }
    if (
      typeof now.value === "boolean" &&
      old?.value === now.value &&
      flow.rule.kind === "same" &&
      areOpposite(old.place, now.place)
    ) {
      const message = `${old.place.pointer} goes to ${now.place.pointer} as it is. By their names, it should be inverted.`;
      return { kind: "crossed", message };
    }
    const rival = rivals.get(flow);
    if (rival) {
      const both = [flow, rival].map(({ from, to }) => `${from?.pointer} goes to ${to.pointer}`).join(", and ");
      return { kind: "crossed", message: `${both}. By their names, the two are swapped.` };
    }
    const value = flow.rule.kind === "mapped" && flow.from?.name === flow.to.name ? old?.value : undefined;
    const own =
      typeof value === "string" && flow.to.listed?.find((it) => String(it).toLowerCase() === value.toLowerCase());
    if (!own || equal(own, now.value)) return undefined;
    const message = `At ${flow.to.pointer}, ${shown(value)} becomes ${shown(now.value)}, although the new schema has ${shown(own)}.`;
    return { kind: "crossed", message };
  });
};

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

function sizeIn(units: Record<string, number>, { name }: Place): number | undefined {
  const last = wordsIn(name).at(-1) ?? "";
  return Object.entries(units).find(([names]) => new RegExp(`^(?:${names})s?$`).test(last))?.[1];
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
    return { kind: "unit", message: `${does}. By their names, it should be ${right}.` };
  });
};
