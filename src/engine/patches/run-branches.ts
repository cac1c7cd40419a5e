import { branchWalker, passes } from "../chain/branch-walk.js";
import type { LoadedStep } from "../chain/model.js";
import type { When } from "../chain/places.js";
import { walker, type Trail, type Visit } from "../chain/walk.js";
import { isObject } from "../json/value.js";
import { get } from "./members.js";
import { Notes } from "./notes.js";
import type { Operation, Program, Sorting } from "./program.js";
import { isPlain, stepOfPasses, visitFor } from "./run.js";

/**
 * A patch that reaches into branches, as a step. Values are sorted into their branches before the first operation,
 * while the document is still valid: an operation may change the very tag that tells them apart.
 */
export function branchingStep({ operations, branches = [] }: Program): LoadedStep {
  let notes: Notes;
  const belongs = (when: When, value: unknown, trail: Trail): boolean => {
    const own = notes.at(trail);
    // A place that the patch has only just put under a union is sorted when it is first met.
    return (own.branches[when as number] ??=
      !own.isDefault && passes((branches[when as number] as Sorting).test, value));
  };
  const start: Visit = (document) => ((notes = new Notes()), document);
  const sorting = branches.map(({ places }, index) =>
    walker(places, (value, trail) => (belongs(index, value, trail), value)),
  );
  const acting = operations.map((operation) => {
    const noted = keepingNotes(operation, visitFor([operation]), (trail) => notes.at(trail));
    const isRepeated = operations.some((it) => it.owner !== operation.owner && nameOf(it) === nameOf(operation));
    return branchWalker(
      operation.places,
      isRepeated ? once(operation, noted, (trail) => notes.at(trail)) : noted,
      belongs,
    );
  });
  return stepOfPasses([start, ...sorting, ...acting], isPlain(operations));
}

type NotesAt = (trail: Trail) => Notes;

/** The same for operations that do the same, and for all renames. */
export function nameOf(operation: Operation): string {
  if (operation.op === "rename") return operation.op;
  return JSON.stringify({ ...operation, places: undefined, owner: undefined, prune: undefined });
}

/** A tag is declared both around a union and in its branches, so a patch says twice what must happen once. */
function once(operation: Operation, visit: Visit, notesAt: NotesAt): Visit {
  const { op, owner } = operation;
  const name = nameOf(operation);
  return (value, trail) => {
    const done = (notesAt(trail).done ??= new Map());
    if ((done.get(name) ?? owner) !== owner) return value;
    const result = visit(value, trail);
    if (op !== "rename" || result !== value) done.set(name, owner);
    return result;
  };
}

/** Has the notes of a value go where the value goes. */
function keepingNotes(operation: Operation, visit: Visit, notesAt: NotesAt): Visit {
  if (operation.op === "rename" || operation.op === "remove" || operation.op === "retract") return visit;
  const { op, path } = operation;
  return (value, trail) => {
    if (!isObject(value)) return value;
    const acts = op === "fill" ? get(value, path) === undefined : get(value, operation.from) !== undefined;
    if (!acts) return value;
    const holder = notesAt(trail);
    if (op === "fill") holder.put(path, new Notes(true));
    else holder.put(path, op === "copy" ? holder.at(operation.from).copy() : holder.at(operation.from));
    if (op === "move") holder.put(operation.from, new Notes());
    return visit(value, trail);
  };
}
