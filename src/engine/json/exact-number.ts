/** A decimal as `digits` × 10^`exponent`, with no zeros at either end of `digits`. */
export interface Decimal {
  sign: "" | "-";
  digits: string;
  exponent: number;
}

export function toDecimal(text: string): Decimal {
  const [, sign, whole = "", fraction = "", power = "0"] =
    /^(-?)(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/.exec(text) ?? [];
  const padded = (whole + fraction).replace(/^0+/, "");
  let end = padded.length;
  while (padded[end - 1] === "0") end--;
  if (end === 0) return { sign: "", digits: "0", exponent: 0 };
  const exponent = Number(power) - fraction.length + padded.length - end;
  return { sign: sign ? "-" : "", digits: padded.slice(0, end), exponent };
}

/** One spelling for each decimal value. */
export function normalDecimal(text: string): string {
  const { sign, digits, exponent } = toDecimal(text);
  return `${sign}${digits}e${exponent}`;
}

/**
 * A decimal that no JavaScript number can hold, such as `1e400`. A step can keep it, move it and turn it into a
 * string. Arithmetic would round it, and so throws.
 */
class ExactDecimal {
  /** Hidden, so that a step which takes the number apart as an object finds nothing that passes for it. */
  readonly #text: string;
  /** An own function makes `structuredClone` throw, where it would quietly turn the number into an object. */
  readonly toString = (): string => this.text;

  constructor(text: string) {
    this.#text = text;
  }

  /** The number as the document spelled it. */
  get text(): string {
    return this.#text;
  }

  get decimal(): string {
    return normalDecimal(this.text);
  }

  [Symbol.toPrimitive](hint: string): string {
    return hint === "string" ? this.text : this.toJSON();
  }

  toJSON(): never {
    throw new RangeError(`${this.text} would be rounded as a JavaScript number; String(value) gives its digits`);
  }
}

const shared = globalThis as Record<symbol, typeof ExactDecimal | undefined>;

/** One class serves all copies of the engine, since documents pass between a bundle and the library. */
export const ExactNumber = (shared[Symbol.for("schemachain.number")] ??= ExactDecimal);
export type ExactNumber = ExactDecimal;

export type Exact = bigint | ExactNumber;

/** The nearest finite double that is not zero: what validators compare with a schema's bounds. */
export function approximate(value: Exact): number {
  const text = String(value);
  const size = Math.abs(Number(text));
  if (size === 0 && toDecimal(text).digits === "0") return 0;
  return (text.startsWith("-") ? -1 : 1) * Math.min(Math.max(size, Number.MIN_VALUE), Number.MAX_VALUE);
}

/**
 * What a step sees for a number in a JSON text: a `bigint` for an integer past 2^53, a `number` where the text is a
 * way to print that number (`7.50`, or `0.10000000000000001` from C's `%.17g`), and otherwise an `ExactNumber`.
 */
export function readNumber(text: string): number | Exact {
  const value = Number(text);
  if (text.length < 16 && !/[eE]/.test(text)) return value;
  if (/^-?\d+$/.test(text)) return Number.isSafeInteger(value) ? value : BigInt(text);
  if (!Number.isFinite(value)) return new ExactNumber(text);
  const { digits, exponent } = toDecimal(text);
  const wholeId = Math.abs(value) > Number.MAX_SAFE_INTEGER && exponent >= 0 && !/[eE]/.test(text);
  if (wholeId || digits.length > 17) return new ExactNumber(text);
  const wanted = normalDecimal(text);
  const prints = wanted === normalDecimal(String(value)) || wanted === normalDecimal(value.toPrecision(digits.length));
  return prints ? value : new ExactNumber(text);
}
