import { toLabel } from "../../engine/chain/label.js";
import { labelParts } from "../../engine/chain/marker.js";
import { parsePointer } from "../../engine/json/pointer.js";
import { member } from "../../engine/json/value.js";
import { aliasesOf } from "../../repository/folders/aliases.js";
import { formatted, markerSpelling } from "../../repository/folders/marker-spelling.js";
import type { TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import type { Schema } from "../../schemas/linking/linked.js";
import { listedValues } from "../../schemas/reading/part.js";
import { Reading } from "../../schemas/reading/reading.js";

/**
 * A schema that pins a version's marker to its label. Many schemas say no more than `"type": "string"`, and a union
 * of such versions could not be narrowed. A type whose schemas never mention the marker is left as it is.
 */
export function markerNarrowing(type: TypeFolder, version: VersionFolder): Schema {
  const { versionAt, label } = version;
  const spelling = (it: VersionFolder) => markerSpelling(type, it);
  // A document that is current keeps an alias, and a range has no list of values.
  const aliases = aliasesOf(label, (member(type.settings.aliases, label) as string[] | undefined) ?? []);
  if (aliases.ranges.length > 0) return true;
  if (!type.versions.some((it) => spelling(it).declaresMarker)) return true;
  const { marker } = spelling(version);
  const parts = labelParts(version.label, versionAt.length);
  const allOf = versionAt.map(parsePointer).map((path, index) => {
    const [part = "", spelled] = [parts[index], marker[index]];
    const listed = new Reading(type.linked(version).schema)
      .declared(path)
      .parts.flatMap((it) => listedValues(it) ?? []);
    const synonyms = listed.filter((value) => typeof value === "string" && toLabel(value) === part);
    const guesses = String(Number(part)) === part ? [part, Number(part)] : [part];
    const values = [...(spelled === null ? guesses : [spelled]), ...synonyms];
    if (versionAt.length === 1)
      values.push(...aliases.values.flatMap((it) => [it, formatted(version.versionFormat, it)]));
    // A list that lacks the label is a fault for `check` to report; pinning would turn the type into `never`.
    if (listed.length > 0 && !values.some((value) => listed.includes(value))) return true;
    return path.reduceRight<Schema>((inner, key) => ({ properties: { [key]: inner } }), { enum: [...new Set(values)] });
  });
  return { allOf };
}
