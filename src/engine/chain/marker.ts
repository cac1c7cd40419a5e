import { SchemachainError } from "../errors/error.js";
import { valueAt } from "../json/pointer.js";
import { equal, isObject, member, setMember, type JsonObject } from "../json/value.js";
import { isValid, type Held } from "./held.js";
import type { Lineage, Version } from "./lineage.js";
import { noMarker, unknownMarker } from "./marker-faults.js";
import type { Leg } from "./route.js";

/** A version from the bundle of an earlier release has no paths of its own. */
export function markerPathsOf({ markerPaths, type }: Partial<Version> & { type: Lineage }): readonly string[][] {
  return markerPaths ?? type.markerPaths;
}

/** What a document holds where `version` keeps its marker: one part for each pointer of `versionAt`. */
export function markerOf(document: unknown, version: Version): unknown[] {
  return markerPathsOf(version).map((path) => valueAt(document, path));
}

export function hasMarker(document: unknown, type: Lineage): boolean {
  return type.markerPaths.some((path) => valueAt(document, path) !== undefined);
}

/** The version that a document's marker names, or else the one of documents without a marker. */
export function readVersion(document: Held, type: Lineage): Version {
  if (type.markers) return type.markers.read(document);
  const { markerPaths, model } = type;
  // Each document's marker is read twice, and most are one plain label.
  const plain = markerPaths.length === 1 && type.versions.get(valueAt(document.value, markerPaths[0] ?? []) as string);
  if (plain) return plain;
  const parts = markerPaths.map((path) => valueAt(document.value, path));
  if (model.unversioned !== undefined && parts.every((it) => it === undefined)) return type.version(model.unversioned);
  const written = joined(parts);
  if (written === undefined) throw noMarker(document, type, model.versionAt);
  const version = labelled(written, type, model.versionAt[0]);
  if (version) return version;
  throw unknownMarker(written, type, model.versionAt[0]);
}

/** The parts of a marker as one value; undefined where one is missing, or is neither a string nor a number. */
export function joined(parts: readonly unknown[]): string | number | undefined {
  if (!parts.every((part) => typeof part === "string" || typeof part === "number")) return undefined;
  return parts.length === 1 ? parts[0] : parts.join(".");
}

/** The version whose label this is. */
export function labelled(written: string | number, type: Lineage, pointer: string | undefined): Version | undefined {
  if (typeof written === "string") return type.find(written);
  const readings = type.readings(written);
  if (readings.length < 2) return readings[0];
  const message = `The marker ${written} may mean ${readings.join(" or ")}. Make it a string.`;
  throw new SchemachainError("NO_VERSION", message, { pointer });
}

/** Gives a document whose version is kept outside it a marker, if its schema will not do without one. */
export function supplyMarker(document: Held, version: Version): void {
  const { value } = document;
  if (isObject(value) && !hasMarker(value, version.type) && !isValid(document, version))
    writeMarker(value, version, [], true);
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
  const { markers, model } = version.type;
  const { marker, declaresMarker } = version.compiled;
  const unmarked =
    !declaresMarker && (ifDeclared || (markers?.isOptional(version) ?? version.label === model.unversioned));
  markerPathsOf(version).forEach((path, index) => {
    const holder = holderOf(document, path, !unmarked);
    const key = path[path.length - 1] ?? "";
    if (!holder) return;
    if (unmarked) Reflect.deleteProperty(holder, key);
    else setMember(holder, key, marker[index] ?? likeOld(version, index, old[index]));
  });
}

/** Marks the result of a step, whose input had the marker `old`. A repair leaves an alias as it is. */
export function moveMarker(result: unknown, link: Leg, old: readonly unknown[], ifDeclared = false): void {
  const { from, to } = link;
  if (!isObject(result) || (from === to && equal(markerOf(result, to), old))) return;
  to.type.markers?.clear(result, link, old);
  writeMarker(result, to, old, ifDeclared);
}

function likeOld(version: Version, index: number, old: unknown): string | number {
  const { label, type } = version;
  const count = markerPathsOf(version).length;
  const part = labelParts(label, count)[index] ?? "";
  if (typeof old !== "number") return part;
  const number = Number(part);
  if (count > 1) return [part, part.replace(/\.0$/, "")].includes(String(number)) ? number : part;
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
