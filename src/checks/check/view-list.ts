import { existsSync } from "node:fs";
import { CLAIMS, hasClaims } from "../../engine/chain/claims.js";
import { attempt } from "../../engine/errors/attempt.js";
import { readJsonFile } from "../../system/text-files.js";
import { markerSpelling } from "../../repository/folders/marker-spelling.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import { producersFolder } from "../../repository/views/producer/folder.js";
import { Reading } from "../../schemas/reading/reading.js";
import { soundSchema } from "./schemas.js";

/** Whether documents list their versions, in place of a marker. */
export function listsViews(type: TypeFolder): boolean {
  return showsList(type) || isViewSet(type);
}

/** Whether the versions are only consumer views that stand side by side, and no chain with its links forgotten. */
export function isViewSet(type: TypeFolder): boolean {
  const { versions, steps, settings } = type;
  if (versions.length < 2 || type.faults.length > 0 || versions.some(({ previous }) => previous.length > 0))
    return false;
  if (settings.unversioned.length > 0 || settings.versionOutside) return false;
  const isMarked = versions.some((it) => soundSchema(type, it) && markerSpelling(type, it).declaresMarker);
  return (!isMarked && steps.length === 0) || showsList(type);
}

/** Whether a producer view, a schema or an example shows that documents list their versions, in place of a marker. */
function showsList(type: TypeFolder): boolean {
  if (existsSync(producersFolder(type.repository, type.name))) return true;
  const hasList = (example: string): boolean => hasClaims(attempt(() => readJsonFile(example)));
  return type.versions.some((version) => {
    const linked = soundSchema(type, version);
    return (
      (linked && new Reading(linked.schema).declared([CLAIMS]).parts.length > 0) || type.examples(version).some(hasList)
    );
  });
}
