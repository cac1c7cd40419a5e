import { normalDecimal } from "../../engine/json/exact-number.js";

const SEPARATORS = /[\s\p{P}]+/gu;
const WORD = /\d+|[\p{L}\p{M}]+|[^\s\p{P}]/gu;
const NUMERAL = /^[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** The text of a string, a boolean or any kind of number. */
export function textOf(scalar: unknown): string {
  return String(scalar);
}

/** One text for a value and for its counterparts of other types: `7.5` and `"7.50"`, `true` and `"True"`. */
export function canonical(value: unknown): string {
  const text = textOf(value);
  if (typeof value === "number" || text.length > 400 || (text.length > 5 && text.charCodeAt(0) > 57)) return text;
  if (/^(?:true|false)$/i.test(text)) return text.toLowerCase();
  if (!NUMERAL.test(text)) return text;
  const decimal = normalDecimal(text.replace(/^\+/, ""));
  return decimal === normalDecimal(String(Number(text))) ? String(Number(text)) : decimal;
}

/** Whether a value is too unusual to turn up in an unrelated place by chance, as `1`, `true` and `"a"` do. */
export function isDistinctive(value: unknown): boolean {
  if (typeof value === "boolean") return false;
  const text = textOf(value);
  return text.length > 8 || (text.length >= (NUMERAL.test(text) ? 4 : 3) && !/^(?:true|false)$/i.test(text));
}

/** The text without white space and punctuation, which joining and splitting add and drop. */
export function squashed(text: string): string {
  return text.replace(SEPARATORS, "");
}

/** Runs of letters, runs of digits less their padding, and single symbols. */
export function wordsOf(text: string): string[] {
  return (text.match(WORD) ?? []).map((word) => (word.startsWith("0") ? word.replace(/^0+(?=\d)/, "") : word));
}
