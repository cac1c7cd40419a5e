import { member } from "./value.js";

/** The keys of an RFC 6901 JSON Pointer. */
export function parsePointer(pointer: string): string[] {
  return pointer
    .split("/")
    .slice(1)
    .map((token) => token.replaceAll("~1", "/").replaceAll("~0", "~"));
}

export function formatPointer(path: readonly (string | number)[]): string {
  return path.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

export function isPointer(text: unknown): text is string {
  return typeof text === "string" && /^(?:\/(?:[^~/]|~[01])*)*$/.test(text);
}

/** Whether a place is at or below `pattern`, in which `*` stands for any key or index. */
export function isWithin(path: readonly (string | number)[], pattern: readonly string[]): boolean {
  return pattern.length <= path.length && pattern.every((key, index) => key === "*" || key === String(path[index]));
}

export function valueAt(root: unknown, path: readonly string[]): unknown {
  let value = root;
  for (const key of path) value = member(value, key);
  return value;
}
