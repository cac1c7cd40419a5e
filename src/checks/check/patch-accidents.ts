import { equal, preview } from "../../engine/json/value.js";
import { warningIn, type Finding } from "../../repository/folders/finding.js";
import { propertiesAt } from "../../repository/patches/meaning.js";
import type { PatchOperation } from "../../repository/patches/patch-file.js";
import { History } from "../../repository/patches/history.js";
import type { SchemaDraft } from "../../repository/patches/schema-draft.js";
import { pointerTo, readSchemaPath, type Descent } from "../../repository/patches/schema-path.js";
import { alternatives } from "../../schemas/reading/alternatives.js";

const ON_PURPOSE = 'If that is meant, add "intended": true to the operation.';

/**
 * Operations that rewrite data which the new schema still has a place for. A tool that compares two schemas as plain
 * JSON writes these for an entry that was inserted, or a property that was moved to a definition.
 */
export function patchAccidents(
  file: string,
  operations: PatchOperation[],
  original: SchemaDraft,
  next: SchemaDraft,
): Finding[] {
  const history = new History(original);
  for (const operation of operations) history.add(operation);
  return operations.flatMap((operation, index) => {
    const [before, draft] = [history.at(index), history.at(index + 1)];
    const usersOf = (schema: Descent[]): string[] =>
      draft.usersOf(pointerTo(schema)).map((user) => history.trace(user, index + 1, history.last) ?? user);
    const warn = (code: string, message: string): Finding =>
      warningIn(file, code, `Operation ${index + 1} ${message} ${ON_PURPOSE}`, `/${index}`);
    const path = readSchemaPath(operation.path);
    const old = before.at(operation.path);
    const removed = operation.op === "remove" ? propertiesAt(path, before) : [];
    if (operation.intended === true) return [];
    if (operation.op === "replace" && path.rest.length === 2 && path.rest[0] === "enum") {
      const users = usersOf(path.descents);
      const origin = history.trace(pointerTo(path.descents), index, 0) ?? "";
      const isTag =
        original.readingAt(origin).listed?.length === 1 && original.tagsBeside(origin).some((it) => !equal(it, old));
      const kept = [
        ...users.flatMap((user) => alternatives(next.readingAt(user), () => false).flatMap((it) => it.values ?? [])),
        ...(isTag ? next.tagsBeside(users[0] ?? "") : []),
      ];
      const isKept = !equal(old, operation.value) && kept.some((it) => equal(it, old));
      const message =
        `renames ${preview(old)} to ${preview(operation.value)} in every document, but the new schema still has ${preview(old)}. ` +
        'To insert or reorder values, use "add" and "move", or replace the whole "enum".';
      return isKept ? warn("RENAMES_KEPT_VALUE", message) : [];
    }
    return removed.flatMap((property) => {
      const name = property.at(-1)?.keys[1] ?? "";
      if (!next.declares(name, usersOf(property.slice(0, -1)))) return [];
      const message =
        `deletes the value of ${preview(name)} from every document, but the new schema still has that property. ` +
        'To change only its schema, use "replace".';
      return warn("REMOVES_KEPT_PROPERTY", message);
    });
  });
}
