import { isObject } from "./value.js";

/** A type of JSON itself, which does not tell integers from other numbers. */
export type Kind = "null" | "boolean" | "number" | "string" | "array" | "object";

export function kindOf(value: unknown): Kind {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return isObject(value) || typeof value === "string" || typeof value === "boolean" ? (typeof value as Kind) : "number";
}
