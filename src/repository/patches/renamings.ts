import { parse } from "../../engine/json/document.js";
import { stringify } from "../../engine/json/value.js";
import type { SchemaDraft } from "./schema-draft.js";
import type { PatchOperation } from "./patch-file.js";

/** The renames in one enum, which happen at once. Entries are JSON text. */
export interface Renaming {
  /** Where the enum's schema stands once the later operations have moved it. */
  pointer: string;
  /** Where it stood before the patch. */
  origin: string;
  before: string[];
  after: string[];
  forward: [string, string][];
  backward: [string, string][];
}

/** Where a part of a schema stands after an operation. */
export function movedBy(operation: PatchOperation, pointer: string): string {
  const isMoved = operation.op === "move" && `${pointer}/`.startsWith(`${operation.from}/`);
  return isMoved ? operation.path + pointer.slice(operation.from.length) : pointer;
}

/** Where a part of a schema came from, by the moves and copies among these operations. */
export function originOf(pointer: string, operations: readonly PatchOperation[]): string {
  return operations.reduceRight(
    (at, it) => (it.op === "move" || it.op === "copy" ? movedBy({ op: "move", from: it.path, path: it.from }, at) : at),
    pointer,
  );
}

/** Whether the renames give one name to two values of the `old` schema, or their reverse to two values of a new one. */
export function mergesValues(renamings: readonly Renaming[], old: SchemaDraft, newer: SchemaDraft[]): boolean {
  return renamings.some((renaming) => {
    const { pointer, origin } = renaming;
    const together = renamings.filter((it) => it.pointer === pointer);
    if (renaming !== together[0]) return false;
    const [forward, backward] = [together.map((it) => it.forward), together.map((it) => it.backward).reverse()];
    return (
      merges(forward, old.readingAt(origin).values) ||
      newer.some((it) => it.at(pointer) !== undefined && merges(backward, it.readingAt(pointer).values))
    );
  });
}

/** @param values those that a schema lists; one that lists none allows all that the renames name */
function merges(renames: [string, string][][], values = renames.flat(2).map(parse)): boolean {
  const renamed = renames.reduce((all, pairs) => {
    const names = new Map(pairs.map(([from, to]) => [stringify(parse(from), true), parse(to)]));
    return all.map((value) => (names.has(stringify(value, true)) ? names.get(stringify(value, true)) : value));
  }, values);
  return distinct(renamed) < distinct(values);
}

const distinct = (values: unknown[]): number => new Set(values.map((value) => stringify(value, true))).size;
