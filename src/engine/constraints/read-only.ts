import { findPath } from "../chain/find-path.js";
import { SchemachainError } from "../errors/error.js";
import { isKept } from "../json/kept.js";
import { formatPointer } from "../json/pointer.js";
import { isObject, member, setMember, type JsonObject } from "../json/value.js";
import { rootPlace, visitFields, type Path, type Place } from "./fields.js";
import { fingerprint } from "./fingerprint.js";
import { keysIn } from "./keys.js";
import type { FieldRule, KeyLayout, VersionStorage } from "./layout.js";

/** Holds two documents of one version against each other, and may change `update`. */
export function keepReadOnly(
  { keys, fields }: Pick<VersionStorage, "keys" | "fields">,
  stored: unknown,
  update: unknown,
  mode: "refuse" | "ignore" | undefined,
): unknown {
  const changed = (path: Path): void => {
    if (mode === "ignore") return;
    const pointer = formatPointer(path);
    const advice = 'Send it back as it was read, or pass readOnly: "ignore".';
    const message = `The update changes ${pointer || "the document"}, which is read-only. ${advice}`;
    throw new SchemachainError("READ_ONLY", message, { pointer });
  };
  return [keyRules(keys), fields].reduce(
    (result, rules) => restoreReadOnly(rootPlace(rules, stored, result), stored, result, changed),
    update,
  );
}

/** A key that the store generates is read-only, whether or not the schema says so. */
function keyRules(keys: KeyLayout | undefined): FieldRule[] | undefined {
  if (!keys?.autoIncrement || typeof keys.keyPath !== "string") return undefined;
  const way = keysIn(keys.keyPath).map((key, depth): FieldRule => ({ properties: [[key, depth + 1]] }));
  return [...way, { readOnly: true }];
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
function restoreReadOnly(
  place: Place | undefined,
  stored: unknown,
  update: unknown,
  changed: (path: Path) => void,
  path: Path = [],
): unknown {
  if (!place) return update;
  if (place.rules.some((rule) => rule.readOnly)) {
    if ((stored === undefined) === (update === undefined) && fingerprint(stored) === fingerprint(update)) {
      // A client sends a kept Date back as its JSON.
      return findPath(stored, isKept) ? stored : update;
    }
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
