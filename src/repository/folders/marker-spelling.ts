import { toLabel } from "../../engine/chain/label.js";
import { labelParts } from "../../engine/chain/marker.js";
import type { CompiledVersion } from "../../engine/chain/model.js";
import { parsePointer } from "../../engine/json/pointer.js";
import type { SchemaObject } from "../../schemas/linking/linked.js";
import { listedValues } from "../../schemas/reading/part.js";
import { Reading } from "../../schemas/reading/reading.js";

/** How a version's schema wants its marker written. */
export function markerSpelling(
  schema: SchemaObject,
  versionAt: readonly string[],
  label: string,
): Pick<CompiledVersion, "marker" | "declaresMarker"> {
  const described = versionAt.map((pointer) => new Reading(schema).declared(parsePointer(pointer)).parts);
  const parts = labelParts(label, versionAt.length);
  return {
    marker: described.map((schemas, index) => spell(parts[index] ?? "", schemas)),
    declaresMarker: described.some((schemas) => schemas.length > 0),
  };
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
