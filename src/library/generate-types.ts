import { openedFrom } from "./open-repository.js";
import type { TypesOptions, TypesReport } from "../codegen/types/write-types.js";

export type { TypesOptions, TypesReport };

/** Writes `<type>.ts` for each type of an opened repository, and `index.ts`, as `schemachain types` does. */
export async function generateTypes(repository: object, options: TypesOptions = {}): Promise<TypesReport> {
  const { writeTypes } = await import("../codegen/types/write-types.js");
  return writeTypes(openedFrom(repository).folder, options);
}
