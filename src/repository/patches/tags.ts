/* The operations that change a tag, or that only follow such a change. */
import { parsePointer } from "../../engine/json/pointer.js";
import { equal } from "../../engine/json/value.js";
import type { History } from "./history.js";
import type { PatchOperation } from "./patch-file.js";
import { pointerTo, readSchemaPath } from "./schema-path.js";

/**
 * Whether the `replace` of a `const` renames a value. It does for a tag, unless the union has one of the two values on
 * both sides: a tool that compares schemas as plain JSON writes that for branches that have only changed places.
 */
export function renamesTag(history: History, stage: number, operation: PatchOperation & { value: unknown }): boolean {
  const pointer = pointerTo(readSchemaPath(operation.path).descents);
  const [before = [], after = []] = [0, history.last].map((end) => {
    const traced = history.trace(pointer, stage, end);
    return traced === undefined ? [] : history.at(end).tagsBeside(traced);
  });
  const old = history.at(stage).at(operation.path);
  if (before.every((it) => equal(it, old))) return false;
  return (
    operation.intended === true ||
    !(after.some((it) => equal(it, old)) || before.some((it) => equal(it, operation.value)))
  );
}

/** Whether an operation may take values from one branch to another: it changes an `if`, or gives a branch another's tag. */
export function reassignsValues(history: History, stage: number, operation: PatchOperation): boolean {
  const { descents, rest } = readSchemaPath(operation.path);
  if (descents.some(({ keys: [keyword] }) => keyword === "if")) return true;
  const pointer = pointerTo(descents);
  const origin = history.trace(pointer, stage, 0);
  if (
    origin === undefined ||
    operation.op === "remove" ||
    (rest.length > 0 && rest[0] !== "enum" && rest[0] !== "const")
  )
    return false;
  const [own = [], now = []] = [history.at(0).readingAt(origin), history.at(stage + 1).readingAt(pointer)].map(
    (it) => it.listed,
  );
  const gained = now.filter((value) => !own.some((it) => equal(it, value)));
  const tags = own.length > 0 && gained.length > 0 ? history.at(0).tagsBeside(origin) : [];
  return gained.some((value) => tags.some((it) => equal(it, value)));
}

export function isInCondition({ path }: PatchOperation): boolean {
  const { descents } = readSchemaPath(path);
  const own = descents.slice(descents.findLastIndex(({ kind }) => kind === "definition") + 1);
  return own.some(({ keys: [keyword] }) => keyword === "if" || keyword === "not");
}

/** Whether an operation only keeps an `if` or a `not` in step with a rename that the patch makes elsewhere. */
export function followsRename(operation: PatchOperation, all: readonly PatchOperation[]): boolean {
  const change = renameIn(operation);
  return (
    change !== undefined &&
    isInCondition(operation) &&
    all.some((it) => !isInCondition(it) && equal(renameIn(it), change))
  );
}

function renameIn(operation: PatchOperation): unknown[] | undefined {
  if (operation.op === "move") return [operation.from, operation.path].map((it) => parsePointer(it).at(-1));
  const [keyword] = readSchemaPath(operation.path).rest;
  return operation.op === "replace" && (keyword === "enum" || keyword === "const") ? [operation.value] : undefined;
}
