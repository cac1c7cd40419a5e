import { SchemachainError } from "../errors/error.js";
import { ExactNumber, type Exact } from "../json/exact-number.js";
import { formatPointer, isWithin, parsePointer, valueAt } from "../json/pointer.js";
import { stringify } from "../json/value.js";
import { findPath } from "./find-path.js";
import type { Held } from "./held.js";
import { watchRounding } from "./rounding.js";

/** Throws if the step's result has harmed a long number. `handedOver` are the children that other steps answer for. */
export type LongNumberCheck = (output: Held, handedOver?: readonly unknown[]) => void;

/** IndexedDB keeps small bigints, which no double rounds. */
const isLong = (value: unknown): value is Exact =>
  typeof value === "bigint" ? !Number.isSafeInteger(Number(value)) : value instanceof ExactNumber;

const digitsIn = (text: string): string[] => text.match(/[1-9]\d*/g) ?? [];

/**
 * A long number is no `number`, so a step that was written for short ones may round it or drop it without a word.
 * Call this before the step.
 */
export function watchLongNumbers(input: Held, consumes: readonly string[], step: string): LongNumberCheck {
  const before = input.exact.map(({ value }) => value).filter(isLong);
  const rounded = watchRounding(input.value, before);
  const declared = consumes.map(parsePointer);
  const places: [digits: string, path: string[]][] = [];
  findPath(input.value, (value, path) => {
    if (isLong(value) && !declared.some((it) => isWithin(path, it))) places.push([String(value), [...path]]);
    return false;
  });
  return (output, handedOver = []) => {
    let pointer = rounded(output.value);
    if (pointer !== undefined) {
      const advice = "Long numbers arrive as bigint: use String(n) or bigint arithmetic, never Number(n).";
      throw new SchemachainError("STEP_FAILED", `${step} rounded the number at ${pointer}. ${advice}`, {
        step,
        pointer,
      });
    }
    const after = output.exact
      .map(({ value }) => value)
      .filter(isLong)
      .map(String);
    const kept = new Set(after);
    let written: Set<string> | undefined;
    const lost = places.find(([digits, path]) => {
      const now = valueAt(output.value, path);
      // Its twin is still there, but this one has given way to a default.
      if (kept.has(digits)) return after.length < before.length && [0, null].includes(now as never);
      const all = (written ??= new Set(digitsIn(stringify([output.value, handedOver]))));
      // Another long number in its place is the result of arithmetic.
      return !isLong(now) && !digitsIn(digits).every((it) => all.has(it));
    });
    if (!lost) return;
    pointer = formatPointer(lost[1]);
    const message =
      `${step} loses the long number at ${pointer}. Keep it (its typeof is not "number"), ` +
      `or declare it: export const consumes = ["${pointer}"].`;
    throw new SchemachainError("DATA_LOSS", message, { step, pointer });
  };
}
