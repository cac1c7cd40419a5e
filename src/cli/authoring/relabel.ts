import { toLabel } from "../../engine/chain/label.js";
import { labelParts } from "../../engine/chain/marker.js";
import { parsePointer, valueAt } from "../../engine/json/pointer.js";
import { isObject, member, setMember, type JsonObject } from "../../engine/json/value.js";
import { formatted } from "../../repository/folders/marker-spelling.js";
import { unicodePattern } from "../../schemas/linking/pattern.js";

export interface Relabelling {
  /** With any `v` that the user typed. */
  name: string;
  previous: readonly string[];
  /** Where the marker stands; empty for a type that has none. */
  versionAt: readonly string[];
  versionFormat: string | undefined;
  /** Draft-04 has no `const`. */
  pinsWith: "const" | "enum";
}

/** A schema, as its author wrote it, made into that of another version. It changes `schema`. */
export function relabel(
  schema: JsonObject,
  { name, previous, versionAt, versionFormat, pinsWith }: Relabelling,
): JsonObject {
  const label = toLabel(name);
  const parts = labelParts(formatted(versionFormat, name), versionAt.length);
  versionAt.forEach((pointer, index) => {
    const [path, part] = [parsePointer(pointer), parts[index] ?? ""];
    const places = markerSchemas(schema, schema, path, new Set());
    const pins = places.filter((place) => "const" in place || "enum" in place);
    // A definition that does not pin the marker may serve other properties too, and is left alone.
    for (const place of pins.length > 0 ? pins : [declare(schema, path)]) pin(place, part, places, pinsWith);
  });
  for (const old of previous) renameVersion(schema, old, label);
  return withLinks(schema, previous);
}

/** The schemas in this file that describe the value at `path`. */
function markerSchemas(root: JsonObject, schema: unknown, path: readonly string[], seen: Set<unknown>): JsonObject[] {
  if (!isObject(schema) || seen.has(schema)) return [];
  seen.add(schema);
  const { $ref, allOf, anyOf, oneOf, properties } = schema;
  const target = typeof $ref === "string" && $ref.startsWith("#/") ? valueAt(root, parsePointer($ref)) : undefined;
  const beside = [target, allOf, anyOf, oneOf].flat().flatMap((part) => markerSchemas(root, part, path, seen));
  const [key, ...rest] = path;
  return [...(key === undefined ? [schema] : markerSchemas(root, member(properties, key), rest, seen)), ...beside];
}

/** The schema of the property at `path`, which is declared and required if it was not. */
function declare(schema: JsonObject, path: readonly string[]): JsonObject {
  let holder = schema;
  for (const key of path) {
    const required: unknown[] = Array.isArray(holder.required) ? holder.required : [];
    if (!required.includes(key)) holder.required = [key, ...required];
    const properties = isObject(holder.properties) ? holder.properties : {};
    if (!isObject(member(properties, key))) setMember(properties, key, {});
    holder.properties = properties;
    holder = properties[key] as JsonObject;
  }
  return holder;
}

function pin(place: JsonObject, part: string, all: JsonObject[], pinsWith: Relabelling["pinsWith"]): void {
  const old: unknown = [place.const, place.enum, place.default, place.examples].flat().find((it) => it !== undefined);
  const wantsNumber = typeof old === "number" || all.some(({ type }) => type === "integer" || type === "number");
  const decoration = typeof old === "string" && /^\d/.test(part) ? old.slice(0, -toLabel(old).length) : "";
  const value = wantsNumber && String(Number(part)) === part ? Number(part) : decoration + part;
  if ("enum" in place || (pinsWith === "enum" && !("const" in place))) place.enum = [value];
  if ("const" in place || !("enum" in place)) place.const = value;
  if ("default" in place) place.default = value;
  if ("examples" in place) place.examples = [value];
  for (const bound of ["minimum", "maximum"]) if (bound in place && typeof value === "number") place[bound] = value;
  if ("type" in place && !(place.type === "integer" && Number.isInteger(value))) place.type = typeof value;
  const pattern = typeof place.pattern === "string" ? unicodePattern(place.pattern) : undefined;
  if (pattern !== undefined && !new RegExp(pattern, "u").test(String(value))) delete place.pattern;
}

/** Keeps two versions from sharing an identifier that names the old one. */
function renameVersion(schema: JsonObject, old: string, label: string): void {
  const escaped = old.replace(/[^\p{L}\p{N}]/gu, "[$&]");
  const lastMention = new RegExp(`^(.*[/:_-]v?|v?)${escaped}(?=$|[/#]|\\.[a-z])`, "u");
  for (const key of ["$id", "id"]) {
    const id = schema[key];
    if (typeof id === "string") schema[key] = id.replace(lastMention, (_, before: string) => before + label);
  }
  for (const holder of [schema, schema.self]) if (isObject(holder) && holder.version === old) holder.version = label;
}

/** The link goes near the top, where a reader looks for it. */
function withLinks(schema: JsonObject, previous: readonly string[]): JsonObject {
  const previousVersion = previous.length > 1 ? previous : previous[0];
  if ("previousVersion" in schema || previousVersion === undefined) return { ...schema, previousVersion };
  const entries = Object.entries(schema);
  const start = entries.findIndex(([key]) => !["$schema", "$id", "id", "title", "description"].includes(key));
  return Object.fromEntries(
    entries.toSpliced(start < 0 ? entries.length : start, 0, ["previousVersion", previousVersion]),
  );
}
