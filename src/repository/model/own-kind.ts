import type { Embedding } from "../../engine/nesting/nesting.js";
import { constrains } from "../../schemas/linking/keywords.js";
import type { SchemaObject } from "../../schemas/linking/linked.js";
import { hasBranches } from "../../engine/chain/branch-walk.js";
import { parsePointer } from "../../engine/json/pointer.js";
import { BranchTests } from "../../schemas/places/branch-tests.js";
import { markerPointers } from "../folders/marker-spelling.js";
import { findPlaces, tellBy, type Tell } from "../../schemas/places/find.js";
import { resolveIn, schemaGraph } from "../../schemas/places/graph.js";
import { isPart } from "../../schemas/reading/part.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";

/** Where a schema holds documents of its own version: for sure, at the outermost places; and in unions, at all. */
export function ownKind(type: TypeFolder, version: VersionFolder): Embedding[] {
  const { schema } = type.linked(version);
  if (!JSON.stringify(schema).includes('"$ref":"#"') && !isAlias(schema)) return [];
  const { schemas } = type.repository;
  const graph = schemaGraph({ document: schemas.document(version.file), pointer: "" }, resolveIn(schemas));
  // Many generators write the root as a mere reference to a definition.
  const roots = new Set([graph.root]);
  for (const part of roots) {
    const [only] = isAlias(part) ? (part.allOf ?? []) : [];
    if (isPart(only) && graph.targets.get(only)?.document.file === version.file) roots.add(only);
  }
  const find = (tell: Tell | "always") => findPlaces(graph, (_, part) => roots.has(part), tell);
  // After a patch, an inner document has its new shape and still its old marker.
  const markers = markerPointers(type).map((pointer) => parsePointer(pointer)[0] ?? "");
  const { places, doubt } = find(tellBy(() => new BranchTests(graph, markers)));
  const [root, ...inner] = places;
  const own = { type: type.name, version: version.label };
  const outermost = [{ ...root, here: undefined }, ...inner.map((node) => (node.here ? { here: node.here } : node))];
  return [
    ...(inner.some(({ here }) => here) ? [{ ...own, places: outermost }] : []),
    ...((doubt ?? hasBranches(places)) ? [{ ...own, places: find("always").places, ifMarked: true as const }] : []),
  ];
}

function isAlias(part: SchemaObject): boolean {
  const others = Object.entries(part).filter(([keyword, value]) => value !== undefined && constrains(keyword));
  const references = Number(part.$ref !== undefined) + (part.allOf?.length ?? 0);
  return references === 1 && others.every(([keyword]) => keyword === "allOf" || keyword === "type");
}
