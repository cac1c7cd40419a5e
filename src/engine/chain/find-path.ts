/** The keys that lead to the first value that passes the test. */
export function findPath(value: unknown, test: (value: unknown) => boolean): string[] | undefined {
  if (test(value)) return [];
  if (typeof value !== "object" || value === null) return undefined;
  for (const key in value) {
    const path = findPath((value as Record<string, unknown>)[key], test);
    if (path) return [key, ...path];
  }
  return undefined;
}
