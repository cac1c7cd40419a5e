import { Copier } from "./copy.js";
import { Shape } from "./shapes.js";
import type { JsonObject } from "./value.js";

/** Shared by all copiers of a thread: shapes are a matter of the engine, not of a repository. */
const noKeys = new Shape();
/** The members of the objects that are being copied, as a stack. */
const values: unknown[] = [];
let top = 0;
let copying = false;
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

/** Each result of `{ ...old, more }` is new to the engine, and slow to read by name, even for its `constructor`. */
function isPlainRoot(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

function object(source: JsonObject, room: number): JsonObject {
  const base = top;
  let shape = noKeys;
  for (const key in source) {
    // In this form, and in no shorter one, the engine knows the answer from the loop.
    if (!Object.prototype.hasOwnProperty.call(source, key)) continue;
    const value = source[key];
    if (value === undefined) continue;
    const copy = typeof value === "string" ? value : quick(value, room);
    values[top++] = copy;
    shape = shape.with(key);
  }
  top = base;
  return shape.build(values, base);
}

/** Copies ordinary JSON by its shapes, and leaves anything else, and all that there is to explain, to `Copier`. */
export class QuickCopier extends Copier {
  override copy(value: unknown, code: "INVALID_INPUT" | "INVALID_OUTPUT"): unknown {
    // A getter in the document that is being copied may itself call schemachain.
    if (copying) return super.copy(value, code);
    copying = ordinary = true;
    longIntegers = top = 0;
    try {
      return this.quickly(value, code);
    } finally {
      copying = false;
    }
  }

  private quickly(value: unknown, code: "INVALID_INPUT" | "INVALID_OUTPUT"): unknown {
    // Deeper documents are rare, and `Copier` knows what to say when the stack runs out.
    const room = Math.min(this.maxDepth, 200);
    const copy = isPlainRoot(value) ? object(value, room - 1) : quick(value, room);
    // What is left on the stack stays in memory until it is overwritten.
    if (values.length > 256) values.length = 0;
    if (!ordinary || typeof copy !== "object") return super.copy(value, code);
    if (longIntegers > 0 || this.exact.length > 0) this.exact = [];
    if (longIntegers > 0) this.locate(copy as JsonObject);
    return copy;
  }

  private locate(holder: JsonObject): void {
    for (const key of Object.keys(holder)) {
      const value = holder[key];
      if (typeof value === "bigint") this.exact.push({ holder, key: Array.isArray(holder) ? Number(key) : key, value });
      else if (typeof value === "object" && value !== null) this.locate(value as JsonObject);
      if (this.exact.length === longIntegers) return;
    }
  }
}
