import { parsePointer } from "../../engine/json/pointer.js";
import type { Operation, Program } from "../../engine/patches/program.js";
import { markerPointers } from "../../repository/folders/marker-spelling.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import type { StoreOperation } from "../../engine/constraints/layout.js";

/** A database's patch as changes to whole stores; undefined where it reaches into records. */
export function storeOperations(type: TypeFolder, { operations }: Program): StoreOperation[] | undefined {
  const markers = markerPointers(type).map((pointer) => parsePointer(pointer)[0]);
  const found = operations.map((operation) => onStores(operation, markers));
  return found.every((it) => it !== undefined) ? found.flat() : undefined;
}

function onStores(operation: Operation, markers: unknown[]): StoreOperation[] | undefined {
  const { here, properties = [], ...others } = operation.places[0] ?? {};
  if (Object.keys(others).length > 0 || properties.some(([name, next]) => next !== null && !markers.includes(name))) {
    return undefined;
  }
  if (!here) return [];
  if (operation.op === "rename" || operation.op === "retract") return undefined;
  const [store = "", ...inside] = operation.path;
  if (markers.includes(store)) return [];
  if (inside.length > 0) return undefined;
  // A new store starts with its schema's default in any case.
  if (operation.op === "fill") return [];
  if (operation.op === "remove") return [{ op: "remove", from: store }];
  return operation.from.length === 1 ? [{ op: operation.op, from: operation.from.join(), to: store }] : undefined;
}
