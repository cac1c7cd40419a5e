import type { Chain } from "../../engine/chain/chain.js";
import type { Version } from "../../engine/chain/lineage.js";
import { labelParts } from "../../engine/chain/marker.js";
import { Documents } from "../../schemas/generated-documents/documents.js";
import { mayLackMarker } from "../../repository/folders/marker-spelling.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { DEFS, type SchemaObject } from "../../schemas/linking/linked.js";

/** The documents of a version. A schema may allow any marker, but only a document with the right one reaches a step. */
export function documentsOf(version: Version, repository: RepositoryFolder, chain: Chain): Documents {
  const type = repository.type(version.type.name);
  const { schema, origins } = type.linked(type.version(version.label));
  const $defs = { ...schema.$defs };
  for (const [ref, { file, pointer }] of origins) {
    const embedded = ref !== "#" && pointer === "" ? repository.typeAround(file) : undefined;
    const label = embedded?.versions.find((it) => it.file === file)?.label;
    if (!embedded || label === undefined) continue;
    const name = ref.slice(DEFS.length);
    $defs[name] = { allOf: [$defs[name] ?? true, marked(chain.type(embedded.name).version(label), false)] };
  }
  const root = { type: "object", ...marked(version, !mayLackMarker(type, type.version(version.label))) } as const;
  return new Documents({ ...schema, $defs, allOf: [...(schema.allOf ?? []), root] });
}

/** A schema for the marker of `version`. */
function marked({ markerPaths, label, compiled }: Version, required: boolean): SchemaObject {
  if (!required && !compiled.declaresMarker) return {};
  const parts = labelParts(label, markerPaths.length);
  const around = (inner: SchemaObject, key: string): SchemaObject => ({
    properties: { [key]: inner },
    required: required ? [key] : [],
  });
  return {
    allOf: markerPaths.map((path, i) => path.reduceRight(around, { const: compiled.marker[i] ?? parts[i] })),
  };
}
