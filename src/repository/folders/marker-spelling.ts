import path from "node:path";
import { toLabel } from "../../engine/chain/label.js";
import { labelParts } from "../../engine/chain/marker.js";
import type { CompiledVersion } from "../../engine/chain/model.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { formatPointer, parsePointer } from "../../engine/json/pointer.js";
import type { SchemaObject } from "../../schemas/linking/linked.js";
import { listedValues } from "../../schemas/reading/part.js";
import { Reading } from "../../schemas/reading/reading.js";
import type { TypeFolder, VersionFolder } from "./type-folder.js";

/** How a version's schema wants its marker written. */
export function markerSpelling(
  type: TypeFolder,
  version: VersionFolder,
): Pick<CompiledVersion, "marker" | "declaresMarker" | "declared"> {
  const { label, versionAt, versionFormat } = version;
  const schema = new Reading(type.linked(version).schema);
  const described = versionAt.map((pointer) => schema.declared(parsePointer(pointer)).parts);
  const parts = labelParts(label, versionAt.length);
  const isDeclared = (pointer: string): boolean => schema.declared(parsePointer(pointer)).parts.length > 0;
  return {
    marker: described.map((schemas, index) =>
      versionFormat
        ? spellWithin(versionFormat, path.basename(version.folder).normalize(), schemas)
        : spell(parts[index] ?? "", schemas),
    ),
    declaresMarker: described.some((schemas) => schemas.length > 0),
    declared: markerMoves(type) ? markerPointers(type).flatMap(withHolders).filter(isDeclared) : undefined,
  };
}

/** The pointers at which the marker of some version stands. */
export function markerPointers({ versions, settings }: TypeFolder): string[] {
  return versions.length > 0 ? [...new Set(versions.flatMap(({ versionAt }) => versionAt))] : settings.versionAt;
}

function markerMoves({ versions }: TypeFolder): boolean {
  return new Set(versions.map(({ versionAt }) => JSON.stringify(versionAt))).size > 1;
}

/** Views put the fields of several versions into one document, where one's marker could be another's data. */
export function viewsMarker(type: TypeFolder): string[] {
  if (!markerMoves(type)) return markerPointers(type);
  const message = `The marker of ${type.name} moves between versions, so they cannot serve as views. Use upgrade.`;
  throw new SchemachainError("BAD_REPOSITORY", message);
}

/** Whether documents of a version get a marker only if its schema declares one. */
export function mayLackMarker({ settings }: TypeFolder, { label }: VersionFolder): boolean {
  return settings.versionOutside || settings.unversioned.includes(label);
}

/** The marker that a format makes of a version's name. A `v` before that is written once. */
export function formatted(format: string | undefined, name: string): string {
  const label = format === undefined || /v\.?\{version\}/.test(format) ? toLabel(name) : name;
  return format?.replace("{version}", () => label) ?? label;
}

function withHolders(pointer: string): string[] {
  return parsePointer(pointer).map((_, end, keys) => formatPointer(keys.slice(0, end + 1)));
}

function spellWithin(format: string, name: string, schemas: readonly SchemaObject[]): string {
  const label = toLabel(name);
  const spellings = [label, `v${label}`].filter((it) => toLabel(it) === label).map((it) => formatted(format, it));
  const listed = schemas.flatMap((schema) => listedValues(schema) ?? []);
  return spellings.find((it) => listed.includes(it)) ?? formatted(format, name);
}

function spell(part: string, schemas: readonly SchemaObject[]): string | number | null {
  const isNumber = [part, part.replace(/\.0$/, "")].includes(String(Number(part)));
  const names = (value: unknown): value is string | number =>
    typeof value === "string" ? toLabel(value) === part : isNumber && value === Number(part);
  const listed = schemas.flatMap((schema) => listedValues(schema) ?? []).find(names);
  if (listed !== undefined) return listed;
  const pattern = schemas.find((schema) => schema.pattern !== undefined)?.pattern;
  const fitting =
    pattern && [part, `v${part}`, `v.${part}`].find((it) => names(it) && new RegExp(pattern, "u").test(it));
  if (fitting) return fitting;
  const types = schemas.flatMap((schema) => schema.type ?? []);
  const numeric = types.includes("integer") || types.includes("number");
  if (numeric === types.includes("string")) return null;
  if (!numeric) return part;
  return isNumber ? Number(part) : null;
}
