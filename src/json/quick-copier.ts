import { Copier } from "./copy.js";
import { Shapes } from "./shapes.js";
import { setMember, type JsonObject } from "./value.js";

/** Shared by all copiers of a thread: shapes are a matter of the engine, not of a repository. */
const shapes = new Shapes();
let ordinary = true;
let longIntegers = 0;

function quick(value: unknown, room: number): unknown {
  if (typeof value === "number") {
    if (value - value === 0) return value;
  } else if (typeof value === "object") {
    if (value === null) return null;
    if (room > 0 && ordinary) {
      if (Array.isArray(value)) return array(value, room - 1);
      if (value.constructor === Object) return object(value as JsonObject, room - 1);
    }
  } else if (typeof value === "string" || typeof value === "boolean") return value;
  else if (typeof value === "bigint" && !Number.isSafeInteger(Number(value))) return (longIntegers++, value);
  ordinary = false;
  return null;
}

function array(source: unknown[], room: number): unknown[] {
  const copy: unknown[] = [];
  for (let index = 0; index < source.length; index++) copy.push(quick(source[index], room));
  return copy;
}

function object(source: JsonObject, room: number): JsonObject {
  const built = shapes.builderFor(source)?.(source, quick, room);
  if (built) return built;
  const copy: JsonObject = {};
  for (const key in source) {
    const value = source[key];
    if (value !== undefined) setMember(copy, key, quick(value, room));
  }
  return copy;
}

/** Copies ordinary JSON by its shapes, and leaves anything else, and all that there is to explain, to `Copier`. */
export class QuickCopier extends Copier {
  override copy(value: unknown, code: "INVALID_INPUT" | "INVALID_OUTPUT"): unknown {
    ordinary = true;
    longIntegers = 0;
    // Deeper documents are rare, and `Copier` knows what to say when the stack runs out.
    const copy = quick(value, Math.min(this.maxDepth, 200));
    if (!ordinary || typeof copy !== "object") return super.copy(value, code);
    if (longIntegers > 0 || this.exact.length > 0) this.exact = [];
    if (longIntegers > 0) this.locate(copy as JsonObject);
    return copy;
  }

  private locate(holder: JsonObject): void {
    for (const key in holder) {
      const value = holder[key];
      if (typeof value === "bigint") this.exact.push({ holder, key: Array.isArray(holder) ? Number(key) : key, value });
      else if (typeof value === "object" && value !== null) this.locate(value as JsonObject);
      if (this.exact.length === longIntegers) return;
    }
  }
}
