import { formatPointer } from "../json/pointer.js";
import { isObject, member, setMember, stringify, type JsonObject } from "../json/value.js";
import { visitFields, type Path, type Place } from "./fields.js";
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

/** The read-only values in an item, by which it is recognised wherever it has been moved. */
function signature(place: Place | undefined, item: unknown): string {
  const found: string[] = [];
  visitFields(place, item, (rules, value, path) => {
    // Items of inner arrays may come and go, so they do not tell which item this is.
    if (path.some((key) => typeof key === "number")) return true;
    if (!rules.some((rule) => rule.readOnly)) return false;
    found.push(formatPointer(path) + fingerprint(value));
    return true;
  });
  return found.sort().join();
}

/** `update`, changed in place to hold the read-only values of `stored`. `changed` hears of each that it did not hold. */
export function restoreReadOnly(
  place: Place | undefined,
  stored: unknown,
  update: unknown,
  changed: (path: Path) => void,
  path: Path = [],
): unknown {
  if (!place) return update;
  if (place.rules.some((rule) => rule.readOnly)) {
    if ((stored === undefined) === (update === undefined) && fingerprint(stored) === fingerprint(update)) return update;
    changed(path);
    return stored;
  }
  if (Array.isArray(update)) {
    return Array.isArray(stored) ? restoreItems(place, stored, update, changed, path) : update;
  }
  let result = update;
  for (const key of new Set([stored, update].flatMap((it) => (isObject(it) ? Object.keys(it) : [])))) {
    const [before, after] = [member(stored, key), member(update, key)];
    const value = restoreReadOnly(place.below(key, before, after), before, after, changed, [...path, key]);
    if (Object.is(value, after)) continue;
    if (!isObject(result)) result = {};
    if (value === undefined) Reflect.deleteProperty(result as JsonObject, key);
    else setMember(result as JsonObject, key, value);
  }
  return result;
}

/** Items may be added, removed and reordered. One that takes the place of another, with other values, has changed it. */
function restoreItems(place: Place, stored: unknown[], update: unknown[], changed: (path: Path) => void, path: Path) {
  const sign = (item: unknown, index: number): string => signature(place.below(index, item), item);
  const waiting = new Map<string, number[]>();
  stored.map(sign).forEach((it, index) => waiting.get(it)?.push(index) ?? waiting.set(it, [index]));
  const signatures = update.map(sign);
  const origins = signatures.map((it) => waiting.get(it)?.shift());
  const taken = new Set(origins);
  return update.map((item, index) => {
    const replaces = signatures[index] !== "" && index < stored.length && !taken.has(index);
    const origin = origins[index] ?? (replaces ? index : undefined);
    if (origin === undefined) return item;
    return restoreReadOnly(place.below(index, stored[origin], item), stored[origin], item, changed, [...path, index]);
  });
}
