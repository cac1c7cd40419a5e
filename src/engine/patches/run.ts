import type { LoadedStep } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { Copier } from "../json/copy.js";
import { JsonDocument, parse } from "../json/document.js";
import { formatPointer } from "../json/pointer.js";
import { equal, isObject, preview, type JsonObject } from "../json/value.js";
import { walker, type Trail, type Visit } from "../chain/walk.js";
import { drop, get, obstacle, put, rekeyed } from "./members.js";
import type { Action, Operation, Program } from "./program.js";

type Transfer = Extract<Action, { op: "move" | "copy" }>;
/** Operations that are done in one walk over a document. */
export type Pass = [Operation, ...Operation[]];

/** Returns the object, or a new one to take its place. */
export type Edit = (object: JsonObject, trail: Trail) => JsonObject;

/** Each default passes through `note` as it is filled in. Nesting listens here, so that other bundles need not hold it. */
export const fills = { note: (value: unknown): unknown => value };

/**
 * A compiled patch as a step.
 *
 * @param prepare gives the function that runs a pass over a document, from what the pass does at one place
 */
export function patchStep(
  { operations }: Program,
  prepare = ([{ places }]: Pass, visit: Visit): Visit => walker(places, visit),
): LoadedStep {
  const visits = inPasses(operations).map((pass) => prepare(pass, visitFor(pass)));
  const written = operations.flatMap((it) => (it.op === "fill" ? it.json : it.op === "rename" ? it.values.flat() : []));
  return {
    run(document) {
      const trail: Trail = [];
      let result = document;
      for (const visit of visits) result = visit(result, trail);
      return result;
    },
    consumes: [""],
    wordsErrors: true,
    isPatch: true,
    plain: !written.some((json) => new JsonDocument(json).exact),
  };
}

function clone(value: unknown): unknown {
  return typeof value === "object" ? new Copier(Infinity, true).copy(value, "INVALID_OUTPUT") : value;
}

/** The key that an action takes from an object and the one that it puts there instead, if it does no more than that. */
export function rekeying(action: Action): string[] | undefined {
  if (action.op === "remove") return action.path.length === 1 ? action.path : undefined;
  const keys = action.op === "move" ? [...action.from, ...action.path] : [];
  return keys.length === 2 ? keys : undefined;
}

/** Joins neighbours that rename or remove different keys of the same objects, so that those are built again only once. */
function inPasses(operations: Operation[]): Pass[] {
  const passes: Pass[] = [];
  for (const operation of operations) {
    const last = passes.at(-1);
    const keys = rekeying(operation);
    const isApart = (other: Operation) => keys && rekeying(other)?.every((key) => !keys.includes(key));
    if (last?.every(isApart) && equal(last[0].places, operation.places)) last.push(operation);
    else passes.push([operation]);
  }
  return passes;
}

function rekey(actions: Action[]): Edit {
  const pairs = actions.map((action) => rekeying(action) ?? []);
  const old = pairs.map(([key = ""]) => key);
  const renamed = pairs.map(([, key]) => key);
  return (object, trail) => {
    let found = false;
    for (let index = 0; index < old.length; index++) {
      const key = renamed[index];
      if (!Object.hasOwn(object, old[index] as string)) continue;
      if (key !== undefined && Object.hasOwn(object, key)) throw occupied(actions[index] as Transfer, object, 1, trail);
      found = true;
    }
    return found ? rekeyed(object, old, renamed) : object;
  };
}

function visitFor(pass: Pass): Visit {
  const [action] = pass;
  if (action.op === "rename") return rename(action.values);
  const edit = rekeying(action) ? rekey(pass) : editFor(action);
  return (value, trail) => (isObject(value) ? edit(value, trail) : value);
}

function rename(values: [string, string][]): Visit {
  const pairs = values.map(([old, renamed]) => [parse(old), parse(renamed)] as const);
  const byScalar = new Map(pairs.toReversed());
  return (value) => {
    const renamed = typeof value === "object" ? pairs.find(([old]) => equal(old, value))?.[1] : byScalar.get(value);
    return renamed === undefined ? value : clone(renamed);
  };
}

function editFor(action: Exclude<Action, { op: "rename" }>): Edit {
  const { path } = action;
  switch (action.op) {
    case "remove":
      return (object) => (get(object, path) === undefined ? object : drop(object, path));
    case "fill": {
      const value = parse(action.json);
      return (object) => (obstacle(object, path) ? object : put(object, path, fills.note(clone(value))));
    }
    case "retract":
      return retract(action);
    default:
      return transfer(action);
  }
}

function transfer(action: Transfer): Edit {
  const { from, path } = action;
  const [key = "", ...below] = path;
  return (object, trail) => {
    const value = get(object, from);
    if (value === undefined) return object;
    const depth = obstacle(object, path);
    if (depth > 0) throw occupied(action, object, depth, trail);
    if (action.op === "copy") return put(object, path, clone(value));
    if (from.length > 1 || Object.hasOwn(object, key))
      return drop(put(object, path, value, from[0]), from, action.prune);
    // The new object around the value takes the value's own place.
    return put(rekeyed(object, from, path), [key], put({}, below, value));
  };
}

function occupied({ op, from, path }: Transfer, object: JsonObject, depth: number, trail: Trail): SchemachainError {
  const blocked = path.slice(0, depth);
  const [source, target, pointer] = [from, path, blocked].map((keys) => formatPointer([...trail, ...keys]));
  const message =
    `The patch cannot ${op} ${source} to ${target}, because ${pointer} already holds ${preview(get(object, blocked))}. ` +
    "Mend the document, or write the step as a module that decides between them.";
  return new SchemachainError("STEP_FAILED", message, { pointer });
}

function retract({ path, json, from, closed, prune }: Extract<Action, { op: "retract" }>): Edit {
  const unset = json === undefined ? undefined : parse(json);
  return (object, trail) => {
    const value = get(object, path);
    if (value === undefined) return object;
    if (equal(value, from ? get(object, from) : unset)) return drop(object, path, prune);
    if (!closed) return object;
    const pointer = formatPointer([...trail, ...path]);
    const message =
      `The earlier version has no place for ${pointer}, which holds ${preview(value)}. ` +
      "To drop such values on purpose, write the downgrade step.";
    throw new SchemachainError("DATA_LOSS", message, { pointer });
  };
}
