import { existsSync } from "node:fs";
import { CLAIMS, hasClaims } from "../../engine/chain/claims.js";
import { attempt } from "../../engine/errors/attempt.js";
import { readJsonFile } from "../../system/text-files.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import { producersFolder } from "../../repository/views/producer/folder.js";
import { Reading } from "../../schemas/reading/reading.js";
import { soundSchema } from "./schemas.js";

/** Whether a producer view, a schema or an example shows that documents list their versions, in place of a marker. */
export function listsViews(type: TypeFolder): boolean {
  if (existsSync(producersFolder(type.repository, type.name))) return true;
  const hasList = (example: string): boolean => hasClaims(attempt(() => readJsonFile(example)));
  return type.versions.some((version) => {
    const linked = soundSchema(type, version);
    return (
      (linked && new Reading(linked.schema).declared([CLAIMS]).parts.length > 0) || type.examples(version).some(hasList)
    );
  });
}
