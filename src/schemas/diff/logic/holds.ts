import { runtime } from "../../../engine/chain/runtime.js";
import { member } from "../../../engine/json/value.js";
import { hasFormat } from "../../patterns/formats.js";
import { kindOf } from "../../reading/json-types.js";
import type { Formula } from "./formula.js";

/** Thrown where a question cannot be answered. Its message is the reason. */
export class Undecided extends Error {}

/** Whether a value is in the set that a formula stands for. Throws `Undecided` where that depends on an opaque atom. */
export function holds(formula: Formula, value: unknown): boolean {
  if (formula.op === "and") return formula.parts.every((part) => holds(part, value));
  if (formula.op === "not") return !holds(formula.part, value);
  if (formula.op === "later") return holds(formula.target(), value);
  if (formula.on !== kindOf(value)) return false;
  switch (formula.op) {
    case "is":
      return true;
    case "among":
      return formula.values.has(value);
    case "above":
      return (value as number) > formula.limit || (formula.orEqual && value === formula.limit);
    case "multiple":
      return runtime.isMultiple(value as number, formula.of, undefined, undefined);
    case "pattern":
      return new RegExp(formula.pattern, "u").test(value as string);
    case "format":
      return hasFormat(formula.format, value as string);
    case "size":
      return (
        (typeof value === "string" ? runtime.ucs2length(value) : Object.keys(value as object).length) >= formula.least
      );
    case "member": {
      const inner = member(value, String(formula.key));
      return inner === undefined || holds(formula.value, inner);
    }
    case "every":
      return Object.entries(value as object).every(
        ([key, it]) => !holds(formula.keys, key) || holds(formula.value, it),
      );
    case "count":
      return (value as unknown[]).slice(formula.from).filter((it) => holds(formula.value, it)).length >= formula.least;
    case "unique":
      return runtime.firstRepeat(value as unknown[]) < 0;
    case "opaque":
      throw new Undecided(formula.reason);
  }
}
