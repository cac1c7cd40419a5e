/*
 * Where old code can still write, a record without a marker may be that code's. So ours are stored with a stamp that
 * names their version. It is no part of the record: schemas, steps and reads never see it.
 */
import type { Version } from "../../../engine/chain/lineage.js";
import { isPlain } from "../../../engine/chain/object-marks.js";
import { OWN_STORE as STAMP } from "../../../engine/constraints/layout.js";
import { member, type JsonObject } from "../../../engine/json/value.js";

/** Structured clone keeps the properties of nothing else. */
export function isPlainObject(value: unknown): value is JsonObject {
  return isPlain(value) && !Array.isArray(value);
}

export function withStamp(record: JsonObject, version: Version): JsonObject {
  return { ...record, [STAMP]: String(version) };
}

export function withoutStamp(stored: unknown): unknown {
  if (typeof member(stored, STAMP) !== "string") return stored;
  const record = { ...(stored as JsonObject) };
  Reflect.deleteProperty(record, STAMP);
  return record;
}

export function stampedVersion(stored: unknown, { type }: Version): Version | undefined {
  const [stamp, start] = [member(stored, STAMP), `${type.name} `];
  return typeof stamp === "string" && stamp.startsWith(start) ? type.version(stamp.slice(start.length)) : undefined;
}
