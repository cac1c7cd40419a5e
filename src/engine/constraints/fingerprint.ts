import { isObject, stringify } from "../json/value.js";
import { bytesOf, isBlob } from "./keys.js";

/** Equal for values that IndexedDB would give back alike. A Blob is known by its size and type alone. */
export function fingerprint(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(fingerprint).join()}]`;
  if (!isObject(value)) return typeof value === "number" ? String(value) : stringify(value, true);
  if (value instanceof Map || value instanceof Set) return `Set${fingerprint([...value])}`;
  if (value instanceof Date) return `Date(${value.getTime()})`;
  if (value instanceof RegExp) return String(value);
  const opaque = isBlob(value) ? [value.size, value.type] : bytesOf(value);
  if (opaque) return `Bytes(${opaque.join()})`;
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => JSON.stringify(key) + fingerprint(value[key])).join()}}`;
}
