import { runtime } from "../../engine/chain/runtime.js";
import { hasFormat } from "../patterns/formats.js";
import type { Reading } from "../reading/reading.js";
import { suggested, type Scalars } from "./scalars.js";

const WHOLE = [0, 1, -1, 2, 10, 100, 2 ** 31];
/** Halves are where languages round differently. */
const FRACTIONS = [0.5, 1.5, 2.5, -0.5, -1.5, 0.1, 0.125, 19.99, 1e-7];

/** The numbers that all parts allow. */
export function numbersOf(reading: Reading, whole: boolean): Scalars<number> {
  const [minimum, above] = [reading.atLeast("minimum", -Infinity), reading.atLeast("exclusiveMinimum", -Infinity)];
  const [maximum, below] = [reading.atMost("maximum"), reading.atMost("exclusiveMaximum")];
  const [divisors, formats] = [reading.all("multipleOf"), reading.all("format")];
  const fits = (value: unknown): value is number =>
    typeof value === "number" &&
    (whole ? Number.isInteger(value) : Number.isFinite(value)) &&
    value >= minimum &&
    value > above &&
    value <= maximum &&
    value < below &&
    divisors.every((divisor) => runtime.isMultiple(value, divisor, undefined, undefined)) &&
    formats.every((format) => hasFormat(format, value));

  const [low, high] = [Math.max(minimum, above), Math.min(maximum, below)];
  const product = divisors.reduce((all, divisor) => all * divisor, 1);
  const strides = divisors.length > 0 ? [...divisors, product, 1] : [whole ? 1 : 0.001];
  const beside = (value: number, directions: number[]): number[] =>
    strides.flatMap((stride) => directions.map((it) => tidy((Math.round(value / stride) + it) * stride)));
  const nearest = (value: number, direction: number): number[] =>
    [
      value,
      ...beside(
        value,
        [0, 1, 2, 3, 4, 5, 10].map((it) => it * direction),
      ),
    ]
      .filter(fits)
      .slice(0, 1);

  const all = [
    ...[...WHOLE, ...FRACTIONS, ...suggested(reading)].filter(fits),
    ...[...nearest(low, 1), ...nearest(high, -1), ...(divisors.length > 0 ? beside(0, [1, 3, -1]).filter(fits) : [])],
    ...(whole ? [] : [low + 0.5, (low + high) / 2].filter(fits)),
  ];
  // Past 2^53 a stored integer would reach the step as a bigint, not as this double.
  const safe = all.filter((value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER);
  return {
    fits,
    edges: [...new Set(safe.length > 0 ? safe : all)],
    plain: (random) => tidy(1000 + Math.floor(random() * 9000) + (whole ? 0 : Math.ceil(random() * 99) / 100)),
    draw(random) {
      const reach = 10 ** Math.ceil(random() * 4);
      const start = Math.max(low, Math.min(high, reach) - 2 * reach);
      const value = start + random() * Math.min(high - start, 2 * reach);
      return [Number(value.toFixed(Math.floor(random() * 4))), ...beside(value, [0])].map(tidy).find(fits);
    },
  };
}

/** Takes off the noise of binary arithmetic, and the sign of zero. */
function tidy(value: number): number {
  return (Number.isInteger(value) ? value : Number(value.toPrecision(15))) + 0;
}
