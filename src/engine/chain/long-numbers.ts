import { SchemachainError } from "../errors/error.js";
import { ExactNumber } from "../json/exact-number.js";
import { formatPointer, isWithin, parsePointer, valueAt } from "../json/pointer.js";
import { stringify } from "../json/value.js";
import { findPath } from "./find-path.js";
import type { Held } from "./held.js";
import { watchRounding } from "./rounding.js";

/** Throws if the step's result has harmed a long number. `handedOver` are the children that other steps answer for. */
export type LongNumberCheck = (output: Held, handedOver?: readonly unknown[]) => void;

/** IndexedDB keeps small bigints, which no double rounds. */
const isLong = (value: unknown): boolean =>
  typeof value === "bigint" ? !Number.isSafeInteger(Number(value)) : value instanceof ExactNumber;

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
    const after = output.exact.map(({ value }) => String(value));
    const old = new Set(before.map(String));
    const kept = new Set(after);
    // A new long number is the result of arithmetic, and answers for an old one.
    let computed = after.filter((digits) => !old.has(digits)).length;
    let written: string | undefined;
    let at = 0;
    const lost = places.find(([digits, path]) => {
      if (kept.has(digits)) {
        // Its twin is still there, but this one has given way to a default.
        return after.length < before.length && [0, null].includes(valueAt(output.value, path) as never);
      }
      const text = (written ??= stringify([output.value, handedOver]));
      // Numbers mostly keep their order, so a search that starts at the last find is short.
      at = text.indexOf(digits, at);
      return at < 0 && !text.includes(digits) && computed-- <= 0;
    });
    if (!lost) return;
    pointer = formatPointer(lost[1]);
    const message =
      `${step} loses the long number at ${pointer}, whose typeof is not "number". ` +
      'Keep it or String(n), or declare it in "consumes".';
    throw new SchemachainError("DATA_LOSS", message, { step, pointer });
  };
}
