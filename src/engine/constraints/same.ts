import { isPlain } from "../chain/object-marks.js";
import { member } from "../json/value.js";
import { fingerprint } from "./fingerprint.js";
import { bytesOf } from "./keys.js";

/** Whether two values are sure to be stored alike. What cannot be looked into, such as a Blob, equals only itself. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b || Object.is(a, b)) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (isPlain(a) && isPlain(b)) {
    const isArray = Array.isArray(a);
    if (isArray !== Array.isArray(b) || (isArray && a.length !== b.length)) return false;
    return Object.keys({ ...a, ...b }).every((key) => same(member(a, key), member(b, key)));
  }
  if (a.constructor !== b.constructor) return false;
  if (a instanceof Map || a instanceof Set) return same([...a], [...(b as Set<unknown>)]);
  return (a instanceof Date || a instanceof RegExp || bytesOf(a) !== undefined) && fingerprint(a) === fingerprint(b);
}
