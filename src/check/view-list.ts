import { member } from "../json/value.js";
import { readJsonFile } from "../platform/text-files.js";
import type { TypeFolder } from "../repository/type-folder.js";
import { describing } from "../schema/linked.js";
import { soundSchema } from "./schemas.js";

export const VIEW_LIST = "jsonSchemaVersions";

/** Whether a schema or an example shows that the type's documents list their versions, in place of a marker. */
export function listsViews(type: TypeFolder): boolean {
  return type.versions.some((version) => {
    const linked = soundSchema(type, version);
    return (linked && describing(linked.schema, [VIEW_LIST]).length > 0) || type.examples(version).some(hasList);
  });
}

function hasList(example: string): boolean {
  try {
    return member(readJsonFile(example), VIEW_LIST) !== undefined;
  } catch {
    return false;
  }
}
