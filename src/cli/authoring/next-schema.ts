import { readFileSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { JsonDocument } from "../../engine/json/document.js";
import { decode, encode } from "../../engine/json/encoding.js";
import { isObject, type JsonObject } from "../../engine/json/value.js";
import { patchedSchema } from "../../repository/patches/patched-schema.js";
import { readTextFile, shortPath } from "../../system/text-files.js";
import { markerSpelling } from "../../repository/folders/marker-spelling.js";
import type { TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import { parseMarkerSettings, parseTypeSettings, type MarkerSettings } from "../../repository/folders/type-settings.js";
import { dialectOf } from "../../schemas/linking/dialect.js";
import { relabel } from "./relabel.js";
import { firstSchema } from "./templates.js";
import { NotatedDocument, notationOf } from "../../notations/notation.js";

export interface NextVersion {
  typeName: string;
  /** Undefined for a type that does not exist yet. */
  type: TypeFolder | undefined;
  label: string;
  /** That of its folder. */
  name: string;
  previous: VersionFolder[];
}

/** The new version's schema, in the notation, layout and encoding of the file that it is made from. */
export function nextSchema(
  next: NextVersion,
  given: { schema?: string; patch?: string },
): { name: string; bytes: Uint8Array } {
  const { type, previous } = next;
  const [parent] = previous;
  const source = given.schema ?? parent?.file;
  const notation = notationOf(source ?? "");
  const read = (text: string): [JsonDocument, NotatedDocument?] => {
    const notated = notation && new NotatedDocument(notation, text);
    return [new JsonDocument(notated?.json ?? text), notated];
  };
  const [document, notated] = source === undefined ? read(firstSchema(next.typeName)) : readTextFile(source, read);
  const schema =
    type && parent && given.patch !== undefined ? patchedSchema(type, parent, given.patch) : document.value;
  if (!isObject(schema)) throw new SchemachainError("BAD_OPTION", `${shortPath(source ?? "")} must hold an object.`);
  if (given.schema === undefined) delete schema.deprecated;
  const relabelled: JsonObject = relabel(schema, {
    name: next.name,
    previous: previous.map((version) => version.label),
    ...markerFor(type, schema),
    pinsWith: (dialectOf(schema.$schema) ?? type?.settings.dialect) === "draft-04" ? "enum" : "const",
  });
  if (relabelled.previousVersion === undefined) delete relabelled.previousVersion;
  const { encoding } = decode(source === undefined ? new Uint8Array() : readFileSync(source));
  const json = document.write(relabelled);
  const name = `schema${notation ? path.extname(source ?? "").toLowerCase() : ".json"}`;
  return { name, bytes: encode(notated?.write(json) ?? json, encoding) };
}

/** Consumer views have no marker, and get none. Nor do documents whose version is kept outside them. */
function markerFor(type: TypeFolder | undefined, schema: JsonObject): MarkerSettings {
  const ignore = (): void => undefined;
  const marker = parseMarkerSettings(schema, type?.settings ?? parseTypeSettings({}, ignore), ignore);
  if (!type || type.versions.some((it) => markerSpelling(type, it).declaresMarker)) return marker;
  const { unversioned, versionOutside } = type.settings;
  const getsOne = !versionOutside && (unversioned.length > 0 || type.versions.length === 0);
  return getsOne ? marker : { ...marker, versionAt: [] };
}
