import { isObject, type JsonObject } from "./value.js";

/** The objects in a value, at any depth and with the value itself. */
export function objectsIn(value: unknown): JsonObject[] {
  const all = [value];
  for (const it of all) if (isObject(it) || Array.isArray(it)) for (const inner of Object.values(it)) all.push(inner);
  return all.filter(isObject);
}
