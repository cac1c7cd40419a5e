import { SchemachainError } from "../errors/error.js";
import { ExactNumber, type Exact } from "./exact-number.js";
import { keep } from "./keep.js";
import { isKept } from "./kept.js";
import { formatPointer } from "./pointer.js";
import { setMember, type JsonObject } from "./value.js";

export const DEFAULT_MAX_DEPTH = 1000;

/** Where a value that validators need a stand-in for is in a copy: a number that no double holds, or a kept object. */
export interface ExactSlot {
  holder: JsonObject | unknown[];
  key: string | number;
  value: Exact | object;
}

/** Unwinds the copy from a value that JSON cannot hold, and collects the path on the way. */
class Refusal extends Error {
  readonly path: (string | number)[] = [];
  readonly ancestors: unknown[] = [];
  tooDeep = false;
}

/**
 * Makes deep copies that hold JSON values only, so that what is validated is what is stored, and so that no two
 * documents or places share an object. `undefined` members are left out and `toJSON` is applied, as `JSON.stringify`
 * does. What that function would quietly turn into `null` or `{}` is refused.
 */
export class Copier {
  /** The exact numbers and kept objects in the last copy. */
  exact: ExactSlot[] = [];

  constructor(
    protected readonly maxDepth = DEFAULT_MAX_DEPTH,
    /** Lets Dates, Blobs and the like through as they are, for stores that hold more than JSON. */
    private readonly keepsObjects = false,
    /** The option `keepObjects`: instances are copied as what they are, and are then judged by their JSON. */
    private readonly copiesInstances = false,
  ) {}

  /** @param code how a value that is not JSON is reported */
  copy(value: unknown, code: "INVALID_INPUT" | "INVALID_OUTPUT"): unknown {
    if (this.exact.length > 0) this.exact = [];
    try {
      return this.#any(value, this.maxDepth);
    } catch (error) {
      if (error instanceof Refusal) throw this.#explain(error, code);
      if (error instanceof RangeError && /call stack/.test(error.message)) throw tooDeep(this.maxDepth);
      throw error;
    }
  }

  #any(value: unknown, room: number): unknown {
    if (typeof value === "object") return value === null ? null : this.#container(value, room);
    if (typeof value === "string" || typeof value === "boolean") return value;
    if (this.keepsObjects && typeof value !== "function" && typeof value !== "symbol") return value;
    if (typeof value === "number") {
      if (Number.isFinite(value)) return value;
      throw new Refusal(String(value));
    }
    if (typeof value === "bigint")
      return !this.copiesInstances && Number.isSafeInteger(Number(value)) ? Number(value) : value;
    throw new Refusal(value === undefined ? "undefined" : `a ${typeof value}`);
  }

  #container(value: object, room: number): unknown {
    if (Array.isArray(value)) return this.#array(value, room);
    if (value.constructor === Object) return this.#object(value as JsonObject, room);
    if (value instanceof ExactNumber) return value;
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === null || Object.getPrototypeOf(prototype) === null) return this.#object(value as JsonObject, room);
    if (this.keepsObjects) return (isKept(value) && keep(value)) || value;
    if (value instanceof Date && Number.isNaN(value.getTime())) throw new Refusal("an invalid Date");
    if (this.copiesInstances && room < this.maxDepth) {
      const kept = keep(value);
      if (kept) return kept;
    } else if ("toJSON" in value && typeof value.toJSON === "function" && !ArrayBuffer.isView(value) && room > 0) {
      return this.#any((value.toJSON as () => unknown)(), room - 1);
    }
    throw new Refusal(`an instance of ${value.constructor.name || "a class"}`);
  }

  #array(source: unknown[], room: number): unknown[] {
    if (room === 0) throw Object.assign(new Refusal(), { tooDeep: true });
    const copy: unknown[] = [];
    let index = 0;
    try {
      for (; index < source.length; index++) {
        const item = source[index];
        copy.push(typeof item === "string" ? item : this.#child(copy, index, item, room));
      }
    } catch (error) {
      throw passing(error, source, index);
    }
    return copy;
  }

  #object(source: JsonObject, room: number): JsonObject {
    if (room === 0) throw Object.assign(new Refusal(), { tooDeep: true });
    const copy: JsonObject = {};
    let key = "";
    try {
      for (key in source) {
        const item = Object.hasOwn(source, key) ? source[key] : undefined;
        if (item !== undefined)
          setMember(copy, key, typeof item === "string" ? item : this.#child(copy, key, item, room));
      }
    } catch (error) {
      throw passing(error, source, key);
    }
    return copy;
  }

  #child(holder: ExactSlot["holder"], key: string | number, item: unknown, room: number): unknown {
    const value = this.#any(item, room - 1);
    if (typeof value === "bigint" || value instanceof ExactNumber || isKept(value))
      this.exact.push({ holder, key, value: value as object });
    return value;
  }

  #explain(refusal: Refusal, code: "INVALID_INPUT" | "INVALID_OUTPUT"): SchemachainError {
    let path = refusal.path.reverse();
    let what = refusal.message;
    if (refusal.tooDeep) {
      const ancestors = refusal.ancestors.reverse();
      const repeat = ancestors.findIndex((ancestor, index) => ancestors.indexOf(ancestor) < index);
      if (repeat < 0) return tooDeep(this.maxDepth);
      [path, what] = [path.slice(0, repeat), "a reference to an object around it (a cycle)"];
    }
    const pointer = formatPointer(path);
    const message = `${pointer || "The document"} is ${what}, which JSON cannot hold. Use a JSON value there.`;
    return new SchemachainError(code, message, { pointer });
  }
}

function passing(error: unknown, container: unknown, key: string | number): unknown {
  if (error instanceof Refusal) {
    error.path.push(key);
    error.ancestors.push(container);
  }
  return error;
}

export function tooDeep(maxDepth: number): SchemachainError {
  return new SchemachainError(
    "TOO_LARGE",
    `The document is nested too deeply (the limit is ${maxDepth} levels). Raise it with --max-depth.`,
  );
}

/** A deep copy of a value that is known to be JSON. */
export function clone<T>(value: T): T {
  return new Copier(Infinity, true).copy(value, "INVALID_INPUT") as T;
}
