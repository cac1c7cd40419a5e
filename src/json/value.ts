import { ExactNumber } from "./exact-number.js";

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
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
  if (a instanceof ExactNumber) return b instanceof ExactNumber && a.decimal === b.decimal;
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => equal(item, b[i]));
  if (!isObject(a) || !isObject(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => Object.hasOwn(b, key) && equal(a[key], b[key]));
}

/** Compact JSON text that keeps large numbers exact. With `sorted`, equal values give equal text. */
export function stringify(value: unknown, sorted = false): string {
  if (typeof value === "bigint") return String(value);
  if (value instanceof ExactNumber) return sorted ? value.decimal : value.text;
  if (Array.isArray(value)) return `[${value.map((item) => stringify(item, sorted)).join(",")}]`;
  if (!isObject(value)) return JSON.stringify(value) ?? "null";
  const keys = Object.keys(value).filter((key) => value[key] !== undefined);
  if (sorted) keys.sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${stringify(value[key], sorted)}`).join(",")}}`;
}

/** A value, short enough for a message. */
export function preview(value: unknown): string {
  if (Array.isArray(value)) return "an array";
  if (isObject(value)) return "an object";
  if (value === undefined) return "nothing";
  const text = stringify(typeof value === "string" ? value.slice(0, 61) : value);
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}
