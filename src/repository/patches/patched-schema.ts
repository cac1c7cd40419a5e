import { SchemachainError } from "../../engine/errors/error.js";
import { isObject, type JsonObject } from "../../engine/json/value.js";
import { shortPath } from "../../system/text-files.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";
import { compilePatch } from "./compile.js";

/** A version's schema with a patch applied, its numbers exact. Throws if the patch could not serve as a step. */
export function patchedSchema(type: TypeFolder, previous: VersionFolder, patchFile: string): JsonObject {
  const { patched } = compilePatch(type.repository.schemas, previous.file, patchFile);
  if (isObject(patched)) return patched;
  throw new SchemachainError("BAD_REPOSITORY", `${shortPath(patchFile)}: the patched schema is not an object.`);
}
