import { attempt } from "../errors/attempt.js";
import type { ExactSlot } from "./copy.js";
import { forgetKept, noteKept, originalOf } from "./kept.js";
import { setMember, type JsonObject } from "./value.js";

/** What stands in a document for an instance: a copy wherever one can be made. Undefined for one that has no JSON. */
export function keep(value: object): object | undefined {
  const builtIn = attempt(() => copyOfBuiltIn(value));
  if (builtIn) return noteKept(builtIn);
  // A promise in a document is an `await` that was forgotten.
  if ("then" in value || !attempt(() => JSON.stringify(value))) return undefined;
  const copy = attempt(() => copyOf(value) as object);
  const kept = copy && areAlike(copy, value) ? copy : value;
  return noteKept(kept, kept === value ? value : (originalOf(value) ?? value));
}

/** A copy lacks whatever its class holds in private, so each that no step has changed gives way to its original. */
export function putOriginalsBack(slots: readonly ExactSlot[]): void {
  for (const { holder, key, value } of slots) {
    const original = originalOf(value);
    // One that was not copied may stand in another document, which is still under way.
    if (original === value) continue;
    forgetKept(value);
    if (original && areAlike(original, value as object)) setMember(holder as JsonObject, key as string, original);
  }
}

function copyOfBuiltIn(value: object): object | undefined {
  const { constructor } = value;
  if (constructor === Date) return new Date(value as Date);
  if (constructor === ArrayBuffer) return (value as ArrayBuffer).slice(0);
  if (constructor === Map || constructor === Set)
    return new (constructor as SetConstructor)([...(value as Set<unknown>)].map(copyOf));
  // A Buffer's own `slice` shares its memory.
  return ArrayBuffer.isView(value) ? Uint8Array.prototype.slice.call(value) : undefined;
}

function copyOf(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyOf);
  const builtIn = copyOfBuiltIn(value);
  if (builtIn) return builtIn;
  const copy: Record<PropertyKey, unknown> = { ...value };
  const keys = Reflect.ownKeys(copy);
  if (keys.length === 0 && value.constructor !== Object) return value;
  for (const key of keys) copy[key] = copyOf(copy[key]);
  return Object.setPrototypeOf(copy, Object.getPrototypeOf(value) as object);
}

function areAlike(a: object, b: object): boolean | undefined {
  return attempt(() => JSON.stringify([a, { ...a }]) === JSON.stringify([b, { ...b }]));
}
