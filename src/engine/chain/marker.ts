import { SchemachainError } from "../errors/error.js";
import { valueAt } from "../json/pointer.js";
import { isObject, member, preview, setMember, type JsonObject } from "../json/value.js";
import type { Lineage, Version } from "./lineage.js";

/** The parts of a document's marker, one for each pointer of `versionAt`. */
export function markerOf(document: unknown, type: Lineage): unknown[] {
  return type.markerPaths.map((path) => valueAt(document, path));
}

export function hasMarker(document: unknown, type: Lineage): boolean {
  return type.markerPaths.some((path) => valueAt(document, path) !== undefined);
}

/** The version that a document's marker names. */
export function readVersion(document: unknown, type: Lineage): Version {
  // Each document's marker is read twice, and most are one plain label.
  const plain =
    type.markerPaths.length === 1 && type.versions.get(valueAt(document, type.markerPaths[0] ?? []) as string);
  if (plain) return plain;
  const parts = markerOf(document, type);
  const bad = parts.findIndex((part) => typeof part !== "string" && typeof part !== "number");
  if (bad >= 0) return withoutMarker(document, type, parts, bad);
  const written = parts.length === 1 ? (parts[0] as string | number) : parts.join(".");
  const version = typeof written === "number" ? numbered(written, type) : type.find(written);
  if (version) return version;
  const newest = type.newest.map(({ label }) => label).join(" and ");
  throw new SchemachainError(
    "UNKNOWN_VERSION",
    `The document has version ${preview(written)}, which ${type.name} does not have; the newest known is ${newest}. ` +
      "The repository may be out of date: update it, or mend the marker.",
    { pointer: type.model.versionAt[0] },
  );
}

function numbered(written: number, type: Lineage): Version | undefined {
  const readings = type.readings(written);
  if (readings.length < 2) return readings[0];
  const message = `The marker ${written} may mean ${readings.join(" or ")}. Make it a string.`;
  throw new SchemachainError("NO_VERSION", message, { pointer: type.model.versionAt[0] });
}

function withoutMarker(document: unknown, type: Lineage, parts: unknown[], bad: number): Version {
  const { unversioned, versionAt } = type.model;
  if (unversioned !== undefined && parts.every((part) => part === undefined)) return type.version(unversioned);
  const pointer = versionAt[bad];
  let problem = `The version marker at ${pointer} is ${preview(parts[bad])}. Make it a string or a number.`;
  if (!isObject(document)) problem = `The document is ${preview(document)}, not an object with a marker at ${pointer}.`;
  else if (parts[bad] === undefined) {
    const advice =
      `Add one, name the version of such documents as "unversioned" in schemas/${type.name}/type.json, ` +
      'or list the versions that each supports with "schemachain views".';
    problem = `The document has no version marker at ${pointer}. ${advice}`;
  }
  throw new SchemachainError("NO_VERSION", problem, { pointer });
}

/** A label cut into as many parts as the marker has; the last part takes the rest. */
export function labelParts(label: string, count: number): string[] {
  if (count === 1) return [label];
  const pieces = label.split(".");
  return [...pieces.slice(0, count - 1), pieces.slice(count - 1).join(".")];
}

/**
 * Marks `document` as `version`.
 *
 * @param old the marker that it had before the step
 * @param ifDeclared leaves it without a marker unless the schema has a property for one
 */
export function writeMarker(document: JsonObject, version: Version, old: readonly unknown[], ifDeclared = false): void {
  const { markerPaths, model } = version.type;
  const { marker, declaresMarker } = version.compiled;
  const unmarked = !declaresMarker && (ifDeclared || version.label === model.unversioned);
  markerPaths.forEach((path, index) => {
    const holder = holderOf(document, path, !unmarked);
    const key = path[path.length - 1] ?? "";
    if (!holder) return;
    if (unmarked) Reflect.deleteProperty(holder, key);
    else setMember(holder, key, marker[index] ?? likeOld(version, index, old[index]));
  });
}

function likeOld({ label, type }: Version, index: number, old: unknown): string | number {
  const part = labelParts(label, type.markerPaths.length)[index] ?? "";
  if (typeof old !== "number") return part;
  const number = Number(part);
  if (type.markerPaths.length > 1) return [part, part.replace(/\.0$/, "")].includes(String(number)) ? number : part;
  const readings = type.readings(number);
  return readings.length === 1 && readings[0]?.label === label ? number : part;
}

function holderOf(document: JsonObject, path: readonly string[], create: boolean): JsonObject | undefined {
  let holder = document;
  for (let index = 0; index < path.length - 1; index++) {
    const key = path[index] ?? "";
    if (create && member(holder, key) === undefined) setMember(holder, key, {});
    const next = member(holder, key);
    // An array would take a name, and lose it when it is written.
    if (Array.isArray(next) ? !/^\d+$/.test(path[index + 1] ?? "") : !isObject(next)) return undefined;
    holder = next as JsonObject;
  }
  return holder;
}
