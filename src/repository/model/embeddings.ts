import type { Embedding } from "../../engine/nesting/nesting.js";
import type { SchemaFiles, Target } from "../../schemas/linking/schema-files.js";
import { BranchTests } from "../../schemas/places/branch-tests.js";
import { findPlaces, tellBy, type Found, type Tell } from "../../schemas/places/find.js";
import { resolveIn, schemaGraph, type Resolve, type SchemaGraph } from "../../schemas/places/graph.js";
import { Reading } from "../../schemas/reading/reading.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";

/** An embedding, and whether the schema also uses that child where it cannot be found for sure. */
export type FoundEmbedding = Embedding & Found;

/** A version of a type, which another's schema refers to. */
export interface Referred {
  type: TypeFolder;
  version: VersionFolder;
}

/** The versions that the document in a child's place may have when it is looked for. */
export type StandIns = (child: Referred) => VersionFolder[];

/** @param standIns `"always"` gives all the places where some values are such documents, without tests */
export function embeddings(
  type: TypeFolder,
  version: VersionFolder,
  standIns: StandIns | "always" = (child) => [child.version],
): FoundEmbedding[] {
  const bases = extended(type, version).map((it) => it.version);
  const children = referred(type, version).filter((it) => !bases.includes(it.version));
  const tell = standIns === "always" ? standIns : tellBy(() => branchTests(type, version, children, standIns));
  return locate(type, version, children, tell).filter(({ places, doubt }) => places.length > 0 || doubt);
}

/** Tests that hold whichever of its stand-ins a child is: its tag may be its own, and may change with its version. */
function branchTests(
  { repository: { schemas } }: TypeFolder,
  version: VersionFolder,
  children: Referred[],
  standIns: StandIns,
): BranchTests {
  const rootOf = ({ file }: VersionFolder): Target => ({ document: schemas.document(file), pointer: "" });
  const resolve: Resolve = (ref, from) => {
    const target = resolveIn(schemas)(ref, from);
    const child = target && target.document.file !== from.document.file && children.find((it) => isRootOf(target, it));
    const versions = child ? standIns(child) : [];
    return versions.length > 1 ? versions.map(rootOf) : target;
  };
  return new BranchTests(schemaGraph(rootOf(version), resolve));
}

/** The versions that stand inside embedded documents, each with all its outermost places. */
export function innerEmbeddings(type: TypeFolder, version: VersionFolder): Embedding[] {
  const all = referred(type, version);
  const bases = extended(type, version).map((it) => it.version);
  const held = all.flatMap((it) => (bases.includes(it.version) ? [] : embeddings(it.type, it.version)));
  return all
    .filter((child) => held.some((it) => it.type === child.type.name && it.version === child.version.label))
    .flatMap((child) => locate(type, version, [child]))
    .filter(({ places }) => places.length > 0);
}

/** A schema that takes another in at its root extends that one: it does not hold such a document. */
export function extended(type: TypeFolder, version: VersionFolder): Referred[] {
  const all = referred(type, version);
  if (all.length === 0) return [];
  const { root, targets } = graphOf(type.repository.schemas, version, []);
  const parts = new Reading(root).parts.flatMap((part) => targets.get(part) ?? []);
  return all.filter((it) => parts.some((target) => isRootOf(target, it)));
}

/** At any depth. */
function referred(type: TypeFolder, version: VersionFolder): Referred[] {
  const roots = [...type.linked(version).origins.values()].filter(({ pointer }) => pointer === "");
  return [...new Set(roots.map(({ file }) => file))].flatMap((file) => {
    const owner = file === version.file ? undefined : type.repository.typeAround(file);
    const child = owner?.versions.find((it) => it.file === file);
    return owner && child ? { type: owner, version: child } : [];
  });
}

/** Places stop at each of the `children`. */
function locate(
  type: TypeFolder,
  version: VersionFolder,
  children: Referred[],
  tell?: Tell | "always",
): FoundEmbedding[] {
  if (children.length === 0) return [];
  const graph = graphOf(type.repository.schemas, version, children);
  return children.map((child) => ({
    type: child.type.name,
    version: child.version.label,
    ...findPlaces(graph, (target) => isRootOf(target, child), tell),
  }));
}

function graphOf(schemas: SchemaFiles, { file }: VersionFolder, opaque: Referred[]): SchemaGraph {
  const root = { document: schemas.document(file), pointer: "" };
  return schemaGraph(root, resolveIn(schemas), (target) => opaque.some((it) => isRootOf(target, it)));
}

const isRootOf = ({ document, pointer }: Target, { version }: Referred): boolean =>
  pointer === "" && document.file === version.file;
