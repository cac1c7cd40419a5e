import type { LoadedStep } from "../chain/model.js";
import { walker, type Trail, type Visit } from "../chain/walk.js";
import { JsonDocument } from "../json/document.js";
import { equal } from "../json/value.js";
import type { Action, Operation, Program } from "./program.js";
import { fill, rekey, rekeying, remove, rename, retract, transfer } from "./visits.js";

/** Operations that are done in one walk over a document. */
export type Pass = [Operation, ...Operation[]];

const VISITS = { fill, rekey, remove, rename, retract, transfer };

/** What a pass does at one place. */
export const visitFor = (pass: Pass): Visit => (VISITS[visitName(pass)] as (...actions: Action[]) => Visit)(...pass);

/**
 * A compiled patch without branches as a step. By default it is interpreted, which is what all generated code is held to.
 *
 * @param prepare gives the function that runs a pass over a document, from what the pass does at one place
 */
export function patchStep(
  { operations }: Program,
  prepare = ([{ places }]: Pass, visit: Visit): Visit => walker(places, visit),
): LoadedStep {
  const passes = inPasses(operations).map((pass) => prepare(pass, visitFor(pass)));
  return stepOfPasses(passes, isPlain(operations));
}

/** @param plain whether the patch writes no exact number */
export function stepOfPasses(passes: Visit[], plain: boolean): LoadedStep {
  return {
    run(document) {
      const trail: Trail = [];
      let result = document;
      for (const visit of passes) result = visit(result, trail);
      return result;
    },
    consumes: [""],
    wordsErrors: true,
    isPatch: true,
    plain,
  };
}

export function isPlain(operations: Operation[]): boolean {
  const written = operations.flatMap((it) => (it.op === "fill" ? it.json : it.op === "rename" ? it.values.flat() : []));
  return !written.some((json) => new JsonDocument(json).exact);
}

/** The function of visits.ts that takes the actions of this pass. */
export function visitName([action]: Pass): keyof typeof VISITS {
  if (rekeying(action)) return "rekey";
  return action.op === "move" || action.op === "copy" ? "transfer" : action.op;
}

/** Joins neighbours that rename or remove different keys of the same objects, so that those are built again only once. */
export function inPasses(operations: Operation[]): Pass[] {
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
