import { ExactNumber } from "../json/exact-number.js";
import { formatPointer } from "../json/pointer.js";
import { member } from "../json/value.js";
import type { IndexLayout, KeyPath } from "./layout.js";

export function keysIn(path: string): string[] {
  return path === "" ? [] : path.split(".");
}

/** The pointer of a key path, or of the first of several. */
export function pointerOf(keyPath: KeyPath): string {
  return formatPointer(keysIn([keyPath].flat()[0] ?? ""));
}

/** The value at a key path, as IndexedDB reads it: `length` of a string and `size` of a Blob count too. */
export function valueAtKeyPath(record: unknown, keyPath: KeyPath): unknown {
  if (typeof keyPath !== "string") return keyPath.map((path) => valueAtKeyPath(record, path));
  let value = record;
  for (const key of keysIn(keyPath)) {
    if (typeof value === "string") value = key === "length" ? value.length : undefined;
    else value = member(value, key) ?? (isBlob(value) ? value[key as "size" | "type"] : undefined);
  }
  return value;
}

/** Asking for the global `Blob` would make Node load it. */
export function isBlob(value: unknown): value is Blob {
  return /^(?:Blob|File)$/.test(Object.prototype.toString.call(value).slice(8, -1));
}

export function bytesOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : undefined;
}

/** A key as messages show it. Equal keys give equal text; a value that is no valid key gives undefined. */
export function keyText(value: unknown): string | undefined {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "number") return Number.isNaN(value) ? undefined : String(value);
  if (typeof value === "bigint") return String(value);
  if (value instanceof ExactNumber) return value.decimal;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : `Date(${value.toISOString()})`;
  if (Array.isArray(value)) {
    const parts = Array.from(value, keyText);
    return parts.includes(undefined) ? undefined : `[${parts.join(",")}]`;
  }
  const bytes = bytesOf(value);
  return bytes && `Bytes(${bytes.join(",")})`;
}

/** The keys under which an index lists a record. As in IndexedDB, a value that is no key is left out. */
export function indexKeys(record: unknown, { keyPath, multiEntry }: IndexLayout): Map<string, unknown> {
  const value = valueAtKeyPath(record, keyPath);
  const keys = new Map<string, unknown>();
  for (const key of multiEntry && Array.isArray(value) ? (value as unknown[]) : [value]) {
    const text = keyText(key);
    if (text !== undefined) keys.set(text, key);
  }
  return keys;
}

export const KEY_KINDS = "A key is a string, a number, a date, binary data or an array of keys.";
