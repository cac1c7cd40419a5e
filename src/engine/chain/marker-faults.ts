import { SchemachainError } from "../errors/error.js";
import { parsePointer, valueAt } from "../json/pointer.js";
import { isObject, preview } from "../json/value.js";
import { forNoMarker, forUnknownMarker } from "./advice.js";
import type { Held } from "./held.js";
import type { Lineage } from "./lineage.js";

/** For a document whose marker at these pointers is missing, or is of no use. */
export function noMarker(document: Held, type: Lineage, versionAt: readonly string[]): SchemachainError {
  const { value } = document;
  const partAt = (pointer = ""): unknown => valueAt(value, parsePointer(pointer));
  const pointer = versionAt.find((it) => !["string", "number"].includes(typeof partAt(it)));
  const part = partAt(pointer);
  const problem = isObject(value)
    ? `The document has no version marker at ${pointer}.`
    : `The document is ${preview(value)}, not an object with a marker at ${pointer}.`;
  const message =
    part === undefined
      ? `${problem} ${forNoMarker(document, type)}`
      : `The version marker at ${pointer} is ${preview(part)}. Make it a string or a number.`;
  return new SchemachainError("NO_VERSION", message, { pointer });
}

export function unknownMarker(written: string | number, type: Lineage, pointer?: string): SchemachainError {
  const newest = type.newest.map(({ label }) => label).join(" and ");
  const problem = `The document has version ${preview(written)}, which ${type.name} does not have; the newest known is ${newest}.`;
  return new SchemachainError("UNKNOWN_VERSION", `${problem} ${forUnknownMarker(written, type)}`, { pointer });
}
