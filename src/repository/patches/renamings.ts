import { parse } from "../../engine/json/document.js";
import { stringify } from "../../engine/json/value.js";
import type { SchemaDraft } from "./schema-draft.js";
import type { PatchOperation } from "./patch-file.js";

/** The renames in one enum, which happen at once. Entries are JSON text. */
export interface Renaming {
  /** Where the enum's schema stands once the later operations have moved it. */
  pointer: string;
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

/** Whether taking the renames back would give two values that `schema` allows the same name. */
export function mergesValues(renamings: readonly Renaming[], schema: SchemaDraft): boolean {
  return renamings.some(({ pointer }) => {
    if (schema.at(pointer) === undefined) return false;
    const together = renamings.filter((it) => it.pointer === pointer);
    const values = schema.readingAt(pointer).values ?? together.flatMap(({ backward }) => backward.flat().map(parse));
    const takenBack = together.reduceRight((all, { backward }) => {
      const names = new Map(backward.map(([renamed, old]) => [stringify(parse(renamed), true), parse(old)]));
      return all.map((value) => (names.has(stringify(value, true)) ? names.get(stringify(value, true)) : value));
    }, values);
    return distinct(takenBack) < distinct(values);
  });
}

const distinct = (values: unknown[]): number => new Set(values.map((value) => stringify(value, true))).size;
