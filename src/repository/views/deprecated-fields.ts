import { SchemachainError } from "../../engine/errors/error.js";
import { findPlaces } from "../../schemas/places/find.js";
import { resolveIn, schemaGraph } from "../../schemas/places/graph.js";
import type { Places } from "../../engine/chain/places.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";

/** Where a document of this version may hold a deprecated value. */
export function deprecatedFields(type: TypeFolder, version: VersionFolder): Places {
  const { schemas } = type.repository;
  try {
    const graph = schemaGraph({ document: schemas.document(version.file), pointer: "" }, resolveIn(schemas));
    return findPlaces(graph, (_, part) => part !== graph.root && part.deprecated === true).places;
  } catch (error) {
    // Counting documents needs no schema. What is wrong with this one is for `check` to say.
    if (error instanceof SchemachainError) return [];
    throw error;
  }
}
