import { attempt } from "../../engine/errors/attempt.js";
import { valueOf } from "../../engine/json/document.js";
import { ExactNumber, normalDecimal } from "../../engine/json/exact-number.js";
import { scan } from "../../engine/json/scan.js";
import { parseTree, type Node } from "../../engine/json/tree.js";
import { isObject, stringify, type JsonObject } from "../../engine/json/value.js";

/*
 * JSON as it crosses to another process and back. A number that the other side leaves alone must come back as the very
 * same value, or the writer would take it for a changed one and spell it anew.
 */

/** JavaScript prints these so that another language would read an integer, and give back another value. */
const readsAsInteger = (value: number): boolean => Object.is(value, -0) || Math.abs(value) > Number.MAX_SAFE_INTEGER;

function isOrdinary(value: unknown): boolean {
  if (typeof value === "number") return !readsAsInteger(value);
  if (typeof value !== "object" || value === null) return typeof value !== "bigint";
  if (Array.isArray(value)) return value.every(isOrdinary);
  return !(value instanceof ExactNumber) && Object.values(value).every(isOrdinary);
}

function spell(value: unknown): string {
  if (typeof value === "number" && readsAsInteger(value)) return value === 0 ? "-0.0" : value.toExponential();
  if (Array.isArray(value)) return `[${value.map(spell).join()}]`;
  if (!isObject(value)) return stringify(value);
  const members = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${members.map(([key, item]) => `${JSON.stringify(key)}:${spell(item)}`).join()}}`;
}

export function toLine(message: JsonObject): string {
  return `${isOrdinary(message) ? JSON.stringify(message) : spell(message)}\n`;
}

/** The message on a line; undefined where the line holds no JSON object. */
export function fromLine(line: string): JsonObject | undefined {
  return attempt(() => {
    const { long, integers } = scan(line);
    const value: unknown =
      long || integers ? valueOf(parseTree(line, Infinity), (it) => scalarOf(it, line)) : JSON.parse(line);
    return isObject(value) ? value : undefined;
  });
}

/** The value alone carries a number's digits here, so a double is used only where it prints as the same decimal. */
function scalarOf({ value, start, end }: Node, line: string): unknown {
  if (typeof value !== "number" || end - start < 16) return value;
  const text = line.slice(start, end);
  return normalDecimal(text) === normalDecimal(String(value)) ? value : new ExactNumber(text);
}
