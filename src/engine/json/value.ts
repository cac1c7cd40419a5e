import { ExactNumber } from "./exact-number.js";
import { asJson, isKept } from "./kept.js";

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return (
    typeof value === "object" &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof ExactNumber) &&
    !isKept(value)
  );
}

/** Reads an own member, so that `constructor` and `__proto__` are data like any other key. */
export function member(container: unknown, key: string): unknown {
  return typeof container === "object" && container !== null && Object.hasOwn(container, key)
    ? (container as JsonObject)[key]
    : undefined;
}

/** Writes an own member; plain assignment to `__proto__` would change the prototype instead. */
export function setMember(object: JsonObject, key: string, value: unknown): void {
  if (key !== "__proto__") object[key] = value;
  else Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Equality of JSON values; the order of keys does not count. */
export function equal(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (isKept(a) || isKept(b)) return equal(asJson(a), asJson(b));
  if (a instanceof ExactNumber) return b instanceof ExactNumber && a.decimal === b.decimal;
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => equal(item, b[i]));
  if (!isObject(a) || !isObject(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => Object.hasOwn(b, key) && equal(a[key], b[key]));
}

/** Compact JSON text that keeps large numbers exact. With `sorted`, equal values give equal text. */
export function stringify(value: unknown, sorted = false): string {
  if (typeof value === "bigint") return String(value);
  if (isKept(value)) return stringify(asJson(value), sorted);
  if (value instanceof ExactNumber) return sorted ? value.decimal : value.text;
  if (typeof value !== "object" || value === null || (!sorted && !holdsExact(value, 4)))
    return JSON.stringify(value) ?? "null";
  if (Array.isArray(value)) return `[${value.map((item) => stringify(item, sorted)).join(",")}]`;
  const object = value as JsonObject;
  let members = "";
  for (const key of sorted ? Object.keys(object).sort() : Object.keys(object)) {
    if (object[key] !== undefined)
      members += `${members && ","}${JSON.stringify(key)}:${stringify(object[key], sorted)}`;
  }
  return `{${members}}`;
}

/** What is deeper than `levels` may hold anything: looking all the way down at each level would take quadratic time. */
function holdsExact(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return typeof value === "bigint";
  if (levels === 0 || value instanceof ExactNumber) return true;
  if (Array.isArray(value)) return value.some((item) => holdsExact(item, levels - 1));
  for (const key in value) if (holdsExact((value as JsonObject)[key], levels - 1)) return true;
  return false;
}

/** A value, short enough for a message. */
export function preview(value: unknown): string {
  if (Array.isArray(value)) return "an array";
  if (isObject(value)) return "an object";
  if (value === undefined) return "nothing";
  const text = stringify(typeof value === "string" ? value.slice(0, 61) : value);
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}
