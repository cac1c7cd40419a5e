import { toDecimal } from "../../../engine/json/exact-number.js";
import { holds } from "../logic/holds.js";
import { NONE, found, unknown, type Claims, type Outcome } from "./outcome.js";

const TRIES = 200;

const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? a : gcd(b, a % b));
const floorDivide = (a: bigint, b: bigint): bigint => a / b - (a % b < 0n ? 1n : 0n);
const decimalOf = (value: number): { digits: string; exponent: number } => toDecimal(String(Math.abs(value)));

/**
 * A number near zero that fits. Proofs are made in exact decimals, as whole multiples of a unit that is finer than any
 * number in the claims.
 */
export function solveNumber(claims: Claims): Outcome {
  const [lower, upper] = [claims.yes("above"), claims.no("above")];
  const [divisors, nonDivisors] = [claims.yes("multiple"), claims.no("multiple")].map((all) => all.map((it) => it.of));
  const excluded = claims.excluded as number[];
  const numbers = [[...lower, ...upper].map((it) => it.limit), divisors ?? [], nonDivisors ?? [], excluded].flat();
  if (!numbers.every(Number.isFinite)) return unknown("a number in the schema is too large to work with");
  const places = 3 + numbers.reduce((most, it) => Math.max(most, -decimalOf(it).exponent), 0);
  const units = (value: number): bigint => {
    const { digits, exponent } = decimalOf(value);
    return BigInt(Math.sign(value)) * BigInt(digits) * 10n ** BigInt(exponent + places);
  };

  const low = extreme(
    lower.map((it) => units(it.limit) + (it.orEqual ? 0n : 1n)),
    1n,
  );
  const high = extreme(
    upper.map((it) => units(it.limit) - (it.orEqual ? 1n : 0n)),
    -1n,
  );
  const step = (divisors ?? []).map(units).reduce((a, b) => (a === 0n ? b : (a * b) / gcd(a, b)), 0n);
  const forbidden = (nonDivisors ?? []).map(units);
  if (step > 0n && forbidden.some((it) => step % it === 0n)) return NONE;

  const taken = new Set(excluded.map(units));
  const tries = TRIES + taken.size;
  let fitsExactly = false;
  for (const stride of strides(step, places)) {
    const candidates = multiples(stride, low, high, tries);
    for (const candidate of candidates) {
      if (taken.has(candidate) || forbidden.some((it) => candidate % it === 0n)) continue;
      fitsExactly = true;
      const value = Number(`${candidate}e-${places}`);
      if (Number.isFinite(value) && claims.literals.every((it) => holds(it, value))) return found(value);
    }
    const sawAll =
      step > 0n
        ? stride === step && candidates.length < tries
        : low !== undefined && high !== undefined && low >= high && stride === 1n;
    if (sawAll && !fitsExactly) return NONE;
  }
  return unknown("only numbers that a double cannot hold might tell the schemas apart");
}

/** Whole numbers come first. Coarse strides come last, to get past a bound that a double cannot tell from its neighbours. */
function* strides(step: bigint, places: number): Generator<bigint> {
  const first = step || 10n ** BigInt(places);
  yield first;
  if (step === 0n) for (let unit = first / 10n; unit > 0n; unit /= 10n) yield* [5n * unit, unit];
  for (let power = 1n; power < 310n; power++) yield first * 10n ** power;
}

function extreme(values: bigint[], direction: bigint): bigint | undefined {
  return values.toSorted((a, b) => Number((b - a) * direction))[0];
}

/** The multiples of `step` within the bounds, from zero outwards: all of them, or at least `limit`. */
function multiples(step: bigint, low: bigint | undefined, high: bigint | undefined, limit: number): bigint[] {
  let up = low !== undefined && low > 0n ? -floorDivide(-low, step) * step : 0n;
  let down = high !== undefined && high < 0n ? floorDivide(high, step) * step : -step;
  const all: bigint[] = [];
  for (let round = 0; round < limit; round++, up += step, down -= step) {
    const within = [up, down].filter((it) => (low === undefined || it >= low) && (high === undefined || it <= high));
    if (within.length === 0) break;
    all.push(...within);
  }
  return all;
}
