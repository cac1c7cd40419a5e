import { isObject } from "../../engine/json/value.js";
import type { TypeName } from "../linking/linked.js";

/** A type of JSON itself, which does not tell integers from other numbers. */
export type Kind = Exclude<TypeName, "integer">;

export function kindOf(value: unknown): Kind {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return isObject(value) || typeof value === "string" || typeof value === "boolean" ? (typeof value as Kind) : "number";
}

/** The narrowest type of a value. */
export function typeOf(value: unknown): TypeName {
  return Number.isInteger(value) || typeof value === "bigint" ? "integer" : kindOf(value);
}

export function kindsOf(types: readonly TypeName[]): Kind[] {
  return [...new Set(types.map((type) => (type === "integer" ? "number" : type)))];
}

/** Whether all values of `type` are among `types`, where undefined stands for any. */
export function allows(types: readonly TypeName[] | undefined, type: TypeName): boolean {
  return !types || types.includes(type) || (type === "integer" && types.includes("number"));
}
