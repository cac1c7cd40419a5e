import { isObject } from "../json/value.js";

/** The keys that lead to the first value that passes the test. The `path` that the test gets changes as it goes on. */
export function findPath(
  value: unknown,
  test: (value: unknown, path: readonly string[]) => boolean,
  path: string[] = [],
): string[] | undefined {
  if (test(value, path)) return path;
  if (!isObject(value) && !Array.isArray(value)) return undefined;
  for (const key of Object.keys(value)) {
    path.push(key);
    if (findPath((value as Record<string, unknown>)[key], test, path)) return path;
    path.pop();
  }
  return undefined;
}
