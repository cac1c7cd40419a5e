import type { Version } from "../chain/lineage.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer, valueAt } from "../json/pointer.js";
import type { JsonObject } from "../json/value.js";
import { onlyIn } from "./merge.js";
import type { Viewed } from "./viewed.js";

export interface Retirement {
  /** The document, less marker and claims, without the fields that only the retired versions needed. */
  rest: JsonObject;
  /** The pointers of those fields, with `*` for array indices. */
  removed: string[];
}

/**
 * @param staying the versions whose fields stay
 * @param chosen whether the user has said which versions stay
 */
export function retire(viewed: Viewed, retired: Version[], staying: Version[], chosen: boolean): Retirement {
  const rest = viewed.bare();
  const kept = [{ schemaType: true }, ...staying.map((version) => viewed.fields(version))];
  const removed = new Set<string>();
  for (const version of retired) {
    for (const path of onlyIn(viewed.fields(version, rest), kept, rest)) {
      if (!chosen) assertSucceeded(version, staying, formatPointer(path));
      removed.add(formatPointer(path.map((key, at) => (Array.isArray(valueAt(rest, path.slice(0, at))) ? "*" : key))));
      Reflect.deleteProperty(valueAt(rest, path.slice(0, -1)) as object, path.at(-1) ?? "");
    }
  }
  return { rest, removed: [...removed] };
}

/** A document that has not yet moved on from a version holds its data nowhere else. */
function assertSucceeded(version: Version, staying: Version[], pointer: string): void {
  const successor = [...version.type.versions.values()].find((it) => it.previous.includes(version));
  if (staying.some((it) => !successor || !version.ancestors.has(it))) return;
  const advice = successor
    ? `Add --support ${successor.label} to move it there first, or name the versions that stay with --support.`
    : "Name the versions that stay with --support.";
  const message = `The document serves nothing newer than ${version.label}, so ${pointer} would be lost. ${advice}`;
  throw new SchemachainError("DATA_LOSS", message, { pointer });
}
