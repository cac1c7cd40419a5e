import type { LoadedStep } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { Copier } from "../json/copy.js";
import { JsonDocument, parse } from "../json/document.js";
import { formatPointer } from "../json/pointer.js";
import { equal, isObject, preview, type JsonObject } from "../json/value.js";
import { walker, type Trail, type Visit } from "../places/walk.js";
import { drop, get, obstacle, put, rekeyed } from "./members.js";
import type { Action, Program } from "./program.js";

type Edit = (object: JsonObject, trail: Trail) => JsonObject;

/** A compiled patch as a step. */
export function patchStep({ operations }: Program): LoadedStep {
  const visits = operations.map((operation) => walker(operation.places, visitFor(operation)));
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
    plain: !written.some((json) => new JsonDocument(json).exact),
  };
}

function clone(value: unknown): unknown {
  return typeof value === "object" ? new Copier(Infinity, true).copy(value, "INVALID_OUTPUT") : value;
}

function visitFor(action: Action): Visit {
  if (action.op === "rename") return rename(action.values);
  const edit = editFor(action);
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
      return (object) => (obstacle(object, path) ? object : put(object, path, clone(value)));
    }
    case "retract":
      return retract(action);
    default:
      return transfer(action);
  }
}

function transfer(action: Extract<Action, { op: "move" | "copy" }>): Edit {
  const { from, path } = action;
  const [first = ""] = from;
  return (object, trail) => {
    const value = get(object, from);
    if (value === undefined) return object;
    const depth = obstacle(object, path);
    if (depth > 0) {
      const blocked = path.slice(0, depth);
      const pointer = formatPointer([...trail, ...blocked]);
      const message =
        `The patch cannot ${action.op} ${formatPointer([...trail, ...from])} to ${formatPointer([...trail, ...path])}, ` +
        `because ${pointer} already holds ${preview(get(object, blocked))}. ` +
        "Mend the document, or write the step as a module that decides between them.";
      throw new SchemachainError("STEP_FAILED", message, { pointer });
    }
    if (action.op === "copy") return put(object, path, clone(value));
    if (from.length === 1 && path.length === 1) return rekeyed(object, first, path[0]);
    return drop(put(object, path, value, first), from, action.prune);
  };
}

function retract({ path, json, from, closed, prune }: Extract<Action, { op: "retract" }>): Edit {
  const filled = json === undefined ? undefined : parse(json);
  return (object, trail) => {
    const value = get(object, path);
    if (value === undefined) return object;
    if (equal(value, from ? get(object, from) : filled)) return drop(object, path, prune);
    if (!closed) return object;
    const pointer = formatPointer([...trail, ...path]);
    const message =
      `The earlier version has no place for ${pointer}, which holds ${preview(value)}. ` +
      "To drop such values on purpose, write the downgrade step.";
    throw new SchemachainError("DATA_LOSS", message, { pointer });
  };
}
