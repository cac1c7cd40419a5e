import { isObject, member, setMember, type JsonObject } from "../json/value.js";

/*
 * Edits by a path of keys. They return the object, or a new one to take its place: building an object again is the only
 * way to put a key in the middle, and is faster than what `delete` leaves behind.
 */

export function get(object: unknown, path: readonly string[]): unknown {
  let value = object;
  for (const key of path) value = isObject(value) ? member(value, key) : undefined;
  return value;
}

/** How many keys of `path` lead to the value that stands in the way of a new one; 0 where none does. */
export function obstacle(object: JsonObject, path: readonly string[]): number {
  let value: unknown = object;
  for (let depth = 1; depth <= path.length; depth++) {
    value = member(value, path[depth - 1] as string);
    if (value === undefined) return 0;
    if (!isObject(value)) return depth;
  }
  return path.length;
}

/** Sets a value to which nothing is an obstacle. A key that `object` gains goes in front of `before`. */
export function put(object: JsonObject, path: readonly string[], value: unknown, before?: string): JsonObject {
  const key = path[0] as string;
  const inner = path.length > 1 ? put((member(object, key) ?? {}) as JsonObject, path.slice(1), value) : value;
  if (before === undefined || Object.hasOwn(object, key)) {
    setMember(object, key, inner);
    return object;
  }
  const result: JsonObject = {};
  for (const other of Object.keys(object)) {
    if (other === before) setMember(result, key, inner);
    setMember(result, other, object[other]);
  }
  return result;
}

/** The object with each of the `old` keys called as `renamed` says at the same index, or else left out. */
export function rekeyed(
  object: JsonObject,
  old: readonly string[],
  renamed: readonly (string | undefined)[] = [],
): JsonObject {
  const result: JsonObject = {};
  for (const key of Object.keys(object)) {
    let name: string | undefined = key;
    for (let index = 0; index < old.length; index++) if (old[index] === key) name = renamed[index];
    if (name !== undefined) setMember(result, name, object[key]);
  }
  return result;
}

/** Deletes a value that is there, and those of the innermost `prune` objects around it that this leaves empty. */
export function drop(object: JsonObject, path: readonly string[], prune = 0): JsonObject {
  const key = path[0] as string;
  if (path.length === 1) return rekeyed(object, [key]);
  const inner = drop(object[key] as JsonObject, path.slice(1), prune);
  if (path.length - 1 <= prune && Object.keys(inner).length === 0) return rekeyed(object, [key]);
  setMember(object, key, inner);
  return object;
}
