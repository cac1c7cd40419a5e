import type { JsonObject } from "../json/value.js";

/** The property in which a document lists the versions that it serves. */
export const CLAIMS = "jsonSchemaVersions";

export function hasClaims(document: unknown): boolean {
  return (document as JsonObject | null | undefined)?.jsonSchemaVersions !== undefined;
}
