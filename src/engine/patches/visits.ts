/* What each operation does at one place. A bundle holds only those that its patches use. */
import type { Trail, Visit } from "../chain/walk.js";
import { SchemachainError } from "../errors/error.js";
import { clone } from "../json/copy.js";
import { parse } from "../json/document.js";
import { formatPointer } from "../json/pointer.js";
import { equal, isObject, preview, type JsonObject } from "../json/value.js";
import { drop, get, obstacle, put, rekeyed } from "./members.js";
import type { Action } from "./program.js";

type Of<Op> = Extract<Action, { op: Op }>;
type Transfer = Of<"move" | "copy">;

/** Returns the object, or a new one to take its place. */
export type Edit = (object: JsonObject, trail: Trail) => JsonObject;

/** Each default passes through `note` as it is filled in. Nesting listens here, so that other bundles need not hold it. */
export const fills = { note: (value: unknown): unknown => value };

const inObjects =
  (edit: Edit): Visit =>
  (value, trail) =>
    isObject(value) ? edit(value, trail) : value;

const copyOf = (value: unknown): unknown => (typeof value === "object" ? clone(value) : value);

/** The key that an action takes from an object and the one that it puts there instead, if it does no more than that. */
export function rekeying(action: Action): string[] | undefined {
  if (action.op === "remove") return action.path.length === 1 ? action.path : undefined;
  const keys = action.op === "move" ? [...action.from, ...action.path] : [];
  return keys.length === 2 ? keys : undefined;
}

/** Renames and removes several keys of an object at once. */
export function rekey(...actions: Action[]): Visit {
  const pairs = actions.map((action) => rekeying(action) ?? []);
  const old = pairs.map(([key = ""]) => key);
  const renamed = pairs.map(([, key]) => key);
  return inObjects((object, trail) => {
    let found = false;
    for (let index = 0; index < old.length; index++) {
      const key = renamed[index];
      if (!Object.hasOwn(object, old[index] as string)) continue;
      if (key !== undefined && Object.hasOwn(object, key)) throw occupied(actions[index] as Transfer, object, 1, trail);
      found = true;
    }
    return found ? rekeyed(object, old, renamed) : object;
  });
}

export function rename({ values }: Of<"rename">): Visit {
  const pairs = values.map(([old, renamed]) => [parse(old), parse(renamed)] as const);
  const byScalar = new Map(pairs.toReversed());
  return (value) => {
    const renamed = typeof value === "object" ? pairs.find(([old]) => equal(old, value))?.[1] : byScalar.get(value);
    return renamed === undefined ? value : copyOf(renamed);
  };
}

export function remove({ path }: Of<"remove">): Visit {
  return inObjects((object) => (get(object, path) === undefined ? object : drop(object, path)));
}

export function fill({ path, json }: Of<"fill">): Visit {
  const value = parse(json);
  return inObjects((object) => (obstacle(object, path) ? object : put(object, path, fills.note(copyOf(value)))));
}

export function transfer(action: Transfer): Visit {
  const { from, path } = action;
  const [key = "", ...below] = path;
  return inObjects((object, trail) => {
    const value = get(object, from);
    if (value === undefined) return object;
    const depth = obstacle(object, path);
    if (depth > 0) throw occupied(action, object, depth, trail);
    if (action.op === "copy") return put(object, path, copyOf(value));
    if (from.length > 1 || Object.hasOwn(object, key))
      return drop(put(object, path, value, from[0]), from, action.prune);
    // The new object around the value takes the value's own place.
    return put(rekeyed(object, from, path), [key], put({}, below, value));
  });
}

export function occupied(
  { op, from, path }: Transfer,
  object: JsonObject,
  depth: number,
  trail: Trail,
): SchemachainError {
  const blocked = path.slice(0, depth);
  const [source, target, pointer] = [from, path, blocked].map((keys) => formatPointer([...trail, ...keys]));
  const message =
    `The patch cannot ${op} ${source} to ${target}, because ${pointer} already holds ${preview(get(object, blocked))}. ` +
    "Mend the document, or write the step as a module that decides between them.";
  return new SchemachainError("STEP_FAILED", message, { pointer });
}

export function retract({ path, json, from, closed, prune }: Of<"retract">): Visit {
  const unset = json === undefined ? undefined : parse(json);
  return inObjects((object, trail) => {
    const value = get(object, path);
    if (value === undefined) return object;
    if (equal(value, from ? get(object, from) : unset)) return drop(object, path, prune);
    if (!closed) return object;
    const pointer = formatPointer([...trail, ...path]);
    const message =
      `The earlier version has no place for ${pointer}, which holds ${preview(value)}. ` +
      "To drop such values on purpose, write the downgrade step.";
    throw new SchemachainError("DATA_LOSS", message, { pointer });
  });
}
