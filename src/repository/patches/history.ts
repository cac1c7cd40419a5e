import { formatPointer } from "../../engine/json/pointer.js";
import type { PatchOperation } from "./patch-file.js";
import type { SchemaDraft } from "./schema-draft.js";

/** An operation, as far as it changes where things stand. */
type Edit = { op: PatchOperation["op"]; path: string; from?: string };

/** A schema at each stage of a patch, and where a part of one stage stands in another. */
export class History {
  readonly operations: PatchOperation[] = [];
  /** The first is the schema as it is written, and each operation adds one. */
  private readonly stages: SchemaDraft[];
  private readonly edits: Edit[] = [];

  constructor(original: SchemaDraft) {
    this.stages = [original];
  }

  get last(): number {
    return this.edits.length;
  }

  at(stage: number): SchemaDraft {
    return this.stages[stage] as SchemaDraft;
  }

  /** Refuses an operation that does not apply. */
  add(operation: PatchOperation): void {
    const draft = this.at(this.last).snapshot();
    draft.admit(operation);
    draft.apply(operation);
    const list = operation.path.endsWith("/-") ? draft.at(operation.path.slice(0, -2)) : undefined;
    const path = Array.isArray(list) ? operation.path.slice(0, -1) + (list.length - 1) : operation.path;
    this.operations.push(operation);
    this.stages.push(draft);
    this.edits.push({ ...operation, path });
  }

  /** Whether documents may reach a stage with a value of the old version under this name, whichever part declares it. */
  holds(holder: string, name: string, stage: number): boolean {
    const origin = this.trace(holder, stage, 0);
    const hasLeft = this.edits.slice(0, stage).some(({ op, path, from }) => {
      const left = op === "move" ? from : op === "remove" ? path : undefined;
      return left?.endsWith(formatPointer(["properties", name]));
    });
    return origin !== undefined && !hasLeft && this.at(0).declares(name, [origin]);
  }

  /** Where the part at `pointer` in one stage stands in another; undefined if it has not come yet, or has gone. */
  trace(pointer: string, from: number, to: number): string | undefined {
    const edits = from <= to ? this.edits.slice(from, to) : this.edits.slice(to, from).reverse();
    const follow = from <= to ? after : before;
    return edits.reduce<string | undefined>((it, edit) => (it === undefined ? it : follow(edit, it)), pointer);
  }
}

export const isWithin = (pointer: string, outer: string): boolean => `${pointer}/`.startsWith(`${outer}/`);

function after({ op, path, from = "" }: Edit, pointer: string): string | undefined {
  if (op === "test") return pointer;
  // What replaces a schema stands for the same values, but its parts are new.
  if (op === "replace") return pointer.startsWith(`${path}/`) ? undefined : pointer;
  if (op === "remove") return isWithin(pointer, path) ? undefined : shifted(pointer, path, -1);
  if (op === "move" && isWithin(pointer, from)) return path + pointer.slice(from.length);
  const moved = shifted(op === "move" ? shifted(pointer, from, -1) : pointer, path, 1);
  return isWithin(moved, path) ? undefined : moved;
}

function before({ op, path, from = "" }: Edit, pointer: string): string | undefined {
  if (op === "copy" && isWithin(pointer, path)) return from + pointer.slice(path.length);
  if (op === "move") return after({ op, from: path, path: from }, pointer);
  return after({ op: op === "remove" ? "add" : op === "add" || op === "copy" ? "remove" : op, path }, pointer);
}

/** Where a part stands once a list of schemas has gained or lost the one at `path`. */
function shifted(pointer: string, path: string, by: 1 | -1): string {
  const [, list, index] = /^(.*\/(?:oneOf|anyOf|allOf|prefixItems|items)\/)(\d+)$/s.exec(path) ?? [];
  if (list === undefined || !pointer.startsWith(list)) return pointer;
  return (
    list +
    pointer.slice(list.length).replace(/^\d+/, (own) => (Number(own) >= Number(index) ? String(Number(own) + by) : own))
  );
}
