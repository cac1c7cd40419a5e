import type { ExactSlot } from "../json/copy.js";
import { approximate, toDecimal, type Exact } from "../json/exact-number.js";
import { asJson, isKept } from "../json/kept.js";
import { equal, setMember, stringify, type JsonObject } from "../json/value.js";
import type { Validator } from "./model.js";

/** The exact numbers and kept objects that JSON stands in for during the current, synchronous, validation. */
let standIns: readonly ExactSlot[] = [];

function fill(slots: readonly ExactSlot[], exactly: boolean): void {
  for (const { holder, key, value } of slots)
    setMember(
      holder as JsonObject,
      String(key),
      exactly ? value : isKept(value) ? asJson(value) : approximate(value as Exact),
    );
}

/** Runs a validator, which knows only JSON and doubles, on a document that may hold exact numbers and kept objects. */
export function accepts(validator: Validator, document: unknown, exact: readonly ExactSlot[]): boolean {
  if (exact.length === 0) return validator(document);
  fill((standIns = exact), false);
  try {
    return validator(document);
  } finally {
    fill(exact, true);
    standIns = [];
  }
}

function exactAt(holder: unknown, key: unknown): unknown {
  return standIns.find((slot) => slot.holder === holder && slot.key === key)?.value;
}

function restored(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  return Object.entries(value)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, item]) => [key, exactAt(value, Array.isArray(value) ? Number(key) : key) ?? restored(item)]);
}

/** What generated validators call. */
export const runtime = {
  equal,

  ucs2length(text: string): number {
    let length = text.length;
    for (let i = 0; i < text.length; i++) {
      if ((text.charCodeAt(i) & 0xfc00) === 0xd800 && (text.charCodeAt(i + 1) & 0xfc00) === 0xdc00) length--;
    }
    return length;
  },

  /** The index of the first item that equals an earlier one, or -1. */
  firstRepeat(items: unknown[]): number {
    if (items.length < 2) return -1;
    const seen = new Map<string, number[]>();
    const exactly = (index: number): unknown => exactAt(items, index) ?? restored(items[index]);
    return items.findIndex((item, index) => {
      const text = stringify(item, true);
      const alike = seen.get(text) ?? [];
      seen.set(text, [...alike, index]);
      return alike.some((earlier) => standIns.length === 0 || equal(exactly(earlier), exactly(index)));
    });
  },

  isMultiple(value: number, divisor: number, holder: unknown, key: unknown): boolean {
    if (Number.isSafeInteger(value) && Number.isSafeInteger(divisor)) return value % divisor === 0;
    const a = toDecimal(stringify(exactAt(holder, key) ?? value));
    const b = toDecimal(String(divisor));
    if (a.digits === "0") return true;
    const shift = Math.min(a.exponent - b.exponent, 400);
    return shift >= 0 && b.digits !== "0" && (BigInt(a.digits) * 10n ** BigInt(shift)) % BigInt(b.digits) === 0n;
  },
};
