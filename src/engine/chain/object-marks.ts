import type { JsonObject } from "../json/value.js";

/** One run of a step. */
export interface Call {
  readonly input: unknown;
  readonly run: (input: unknown) => unknown;
  /** Whether it is one of the step's first, which are watched more closely. */
  readonly isEarly: boolean;
  /** How often the step had been caught when it began. */
  readonly caught: number;
}

/** What is known of an object that a step has been given, or has returned. */
export interface Mark {
  readonly call: Call;
  readonly members?: unknown[];
  /** It has been in the results of two calls. */
  readonly isShared?: boolean;
  /** It holds a document's data, and must not turn up in another. */
  isTainted?: boolean;
}

class Adopting {
  constructor(object: object) {
    return object;
  }
}

/** Adds a private field to any object. Nobody else can see it, and it costs a fraction of an entry in a `WeakMap`. */
class Marked extends Adopting {
  #mark: Mark | undefined;

  static readonly markOf = (object: object): Mark | undefined => (#mark in object ? object.#mark : sealed?.get(object));

  static readonly setMark = (object: object, mark: Mark): void => {
    if (#mark in object) object.#mark = mark;
    else if (Object.isExtensible(object)) new Marked(object).#mark = mark;
    else if (!Object.isFrozen(object)) (sealed ??= new WeakMap()).set(object, mark);
  };
}

let sealed: WeakMap<object, Mark> | undefined;

export const { markOf, setMark } = Marked;

/** An array, or an object of no class. */
export function isPlain(value: unknown): value is JsonObject {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null || Array.isArray(value)) return true;
  // Under Jest, a step's objects are those of another realm.
  return Object.getPrototypeOf(prototype) === null;
}

export const membersOf = (object: object): unknown[] => Object.entries(object).flat();

export function sameMembers(object: object, members: unknown[] = []): boolean {
  const now = membersOf(object);
  return now.length === members.length && now.every((it, index) => it === members[index]);
}

/**
 * Marks the objects of a result as those of its call, and adds to `shared` those that another call has had.
 *
 * @param given what stood at this place in the input, and needs no look if it still does
 */
export function markAll(value: unknown, given: unknown, own: Mark, shared: JsonObject[]): void {
  if (value === given || !isPlain(value)) return;
  const { call } = own;
  const mark = markOf(value);
  if (!mark) setMark(value, call.isEarly ? { call, members: membersOf(value) } : own);
  else if (mark.call !== call) shared.push(value);
  const old = given as JsonObject | undefined;
  if (Array.isArray(value)) value.forEach((item, index) => markAll(item, old?.[index], own, shared));
  else
    for (const key in value)
      if (typeof value[key] === "object" && Object.hasOwn(value, key)) markAll(value[key], old?.[key], own, shared);
}
