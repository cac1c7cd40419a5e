import { CLAIMS } from "../../../engine/chain/claims.js";
import { parsePointer } from "../../../engine/json/pointer.js";
import { setMember } from "../../../engine/json/value.js";
import type { TypeFolder, VersionFolder } from "../../folders/type-folder.js";
import { SINCE_2019, subschemas } from "../../../schemas/linking/keywords.js";
import type { Schema, SchemaObject } from "../../../schemas/linking/linked.js";
import { Reading } from "../../../schemas/reading/reading.js";
import { viewsMarker } from "../../folders/marker-spelling.js";
import { viewSchema } from "../view-schema.js";
import { combineViews } from "./combine.js";
import { SUPPORTS } from "./folder.js";

/** The self-contained schema of exactly the documents that serve these versions. */
export function producerSchema(type: TypeFolder, versions: VersionFolder[]): SchemaObject {
  const versionAt = viewsMarker(type);
  const labels = versions.map(({ label }) => label);
  const views = versions.map((it) => ({ label: it.label, schema: viewSchema(type.linked(it).schema, versionAt) }));
  const { title: _, description: _about, deprecated: _old, examples: _shown, ...schema } = combineViews(views);
  for (const path of versionAt.map(parsePointer)) declare(schema, path, { type: ["string", "number"] });
  if (!schema.properties?.schemaType) declare(schema, ["schemaType"], { const: type.name });
  declare(schema, [CLAIMS], {
    type: "array",
    items: { type: "string" },
    allOf: labels.map((label) => ({ contains: { const: label } })),
  });
  return {
    $schema: isModern(schema)
      ? "https://json-schema.org/draft/2020-12/schema"
      : "http://json-schema.org/draft-07/schema#",
    description: `A ${type.name} that serves ${labels.join(", ")}. For its producer only: consumers rely on those versions.`,
    [SUPPORTS]: labels,
    type: "object",
    ...schema,
  };
}

/** Allows an optional property, and the objects on the way to it. */
function declare(root: SchemaObject, path: string[], property: Schema, holder = root): void {
  const [key = "", ...below] = path;
  const owner = new Reading(root, [holder]).parts.at(-1) ?? holder;
  const properties = (owner.properties ??= {});
  if (below.length === 0) {
    // Bookkeeping comes after the fields.
    Reflect.deleteProperty(properties, key);
    return setMember(properties, key, property);
  }
  if (typeof properties[key] !== "object") setMember(properties, key, { type: "object", additionalProperties: false });
  declare(root, below, property, properties[key] as SchemaObject);
}

/** Most validators read draft-07 by default, so that is used wherever it will do. */
function isModern(schema: unknown): boolean {
  if (typeof schema !== "object" || schema === null) return false;
  const keywords = Object.keys(schema);
  const hasRefSiblings = keywords.includes("$ref") && keywords.length > 1;
  if (hasRefSiblings || keywords.some((it) => SINCE_2019.has(it) || it === "prefixItems")) return true;
  return subschemas(schema as SchemaObject).some(([, inner]) => isModern(inner));
}
