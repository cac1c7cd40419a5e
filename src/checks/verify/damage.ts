import { clone } from "../../engine/json/copy.js";
import { valueAt } from "../../engine/json/pointer.js";
import { isObject, setMember, stringify, type JsonObject } from "../../engine/json/value.js";

/** Copies of a document, each with one of the faults that stored data has: a value gone, null, or of another type. */
export function* damaged(
  document: unknown,
  isKept: (path: string[]) => boolean,
  path: string[] = [],
): Generator<unknown> {
  const holder = valueAt(document, path);
  if (!isObject(holder) && !Array.isArray(holder)) return;
  const edited = (edit: (copy: JsonObject) => void): unknown => {
    const copy = clone(document);
    edit(valueAt(copy, path) as JsonObject);
    return copy;
  };
  if (isObject(holder)) yield edited((copy) => (copy.undeclared = "x"));
  for (const [key, value] of Object.entries(holder).slice(0, isObject(holder) ? undefined : 1)) {
    if (isKept([...path, key])) continue;
    if (isObject(holder)) yield edited((copy) => void Reflect.deleteProperty(copy, key));
    for (const other of [null, "", typeof value === "string" ? 1 : stringify(value), [value]])
      yield edited((copy) => setMember(copy, key, clone(other)));
    yield* damaged(document, isKept, [...path, key]);
  }
}
