import { kindOf, type Kind } from "../../engine/json/kind.js";
import type { TypeName } from "../linking/linked.js";

export { kindOf, type Kind };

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
