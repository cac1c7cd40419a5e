import { SchemachainError } from "../../engine/errors/error.js";
import { findPlaces, type Found } from "../../schemas/places/find.js";
import { resolveIn, schemaGraph } from "../../schemas/places/graph.js";
import { isRepaired } from "../folders/step-files.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";
import type { Origin } from "../../schemas/linking/linked.js";
import type { Target } from "../../schemas/linking/schema-files.js";
import { Reading } from "../../schemas/reading/reading.js";
import type { Embedding, Nesting } from "../../engine/nesting/nesting.js";

/** An embedding, and whether the schema also uses that child where it cannot be found for sure. */
export type FoundEmbedding = Embedding & Found;

/** The embeddings on both sides of a link, for the types whose version changes along it. */
export function changingEmbeddings(type: TypeFolder, from: VersionFolder, to: VersionFolder): FoundEmbedding[][] {
  const sides = [embeddings(type, from), embeddings(type, to)];
  const changes = ({ type: name }: Embedding): boolean => {
    const [before = [], after = []] = sides.map((side) => side.filter((it) => it.type === name));
    return before.length !== 1 || after.length !== 1 || before[0]?.version !== after[0]?.version;
  };
  return sides.map((side) => side.filter(changes));
}

/** Undefined where a link has no embedded documents to carry. */
export function planNesting(type: TypeFolder, from: VersionFolder, to: VersionFolder): Nesting | undefined {
  if (from === to) return undefined;
  const [before = [], after = []] = changingEmbeddings(type, from, to).map((side) => side.map(plain));
  const own = { before: ownKind(type, from), after: ownKind(type, to) };
  if (own.after.length > 0) return { format: 1, before, after, own };
  return after.length > 0 ? { format: 1, before, after } : undefined;
}

function plain({ type, version, places }: Embedding): Embedding {
  return { type, version, places };
}

/** What `Admitter` looks at in a document of this version. Undefined where it has nothing to do. */
export function planAdmission(type: TypeFolder, version: VersionFolder): Embedding[] | undefined {
  const children = [...ownKind(type, version), ...embeddings(type, version).map(plain)];
  return children.length > 0 || isRepaired(type, version) ? children : undefined;
}

/** The outermost places at which a schema holds documents of its own version: one embedding, or none. */
export function ownKind(type: TypeFolder, version: VersionFolder): Embedding[] {
  if (!JSON.stringify(type.linked(version).schema).includes('"$ref":"#"')) return [];
  const { schemas } = type.repository;
  const graph = schemaGraph({ document: schemas.document(version.file), pointer: "" }, resolveIn(schemas));
  const [root, ...inner] = findPlaces(graph, (_, part) => part === graph.root).places;
  if (!inner.some(({ here }) => here)) return [];
  const places = [{ ...root, here: undefined }, ...inner.map((node) => (node.here ? { here: node.here } : node))];
  return [{ type: type.name, version: version.label, places }];
}

/** A patch cannot upgrade the children that it cannot find, and they would pass for new ones if they happened to fit. */
export function assertFindable(type: TypeFolder, from: VersionFolder, to: VersionFolder, step: string): void {
  const [before = [], after = []] = changingEmbeddings(type, from, to);
  const has = (side: Embedding[], it: Embedding): boolean =>
    side.some((other) => other.type === it.type && other.version === it.version);
  const lost = after.find(
    (it) => it.doubt && !has(before, it) && before.some((old) => old.type === it.type && !has(after, old)),
  );
  if (lost) throw new SchemachainError("BAD_REPOSITORY", `${step}: ${unfindable(lost)}`, { step });
}

export function unfindable({ type, version, doubt }: FoundEmbedding): string {
  return (
    `${type} ${version} is embedded inside "${doubt?.keyword}", where the schema does not say which values are ${type}s, ` +
    "so those are not carried along. Write this step as a module that calls context.upgrade."
  );
}

/** @param orMay also the places where only some values are such documents */
export function embeddings(type: TypeFolder, version: VersionFolder, orMay = false): FoundEmbedding[] {
  const { repository } = type;
  const children = new Map<string, Omit<Embedding, "places">>();
  const isOtherRoot = ({ file, pointer }: Origin): boolean => pointer === "" && file !== version.file;
  for (const { file } of [...type.linked(version).origins.values()].filter(isOtherRoot)) {
    const owner = repository.typeAround(file);
    const child = owner?.versions.find((it) => it.file === file);
    if (owner && child) children.set(file, { type: owner.name, version: child.label });
  }
  if (children.size === 0) return [];
  const { schemas } = repository;
  const root = { document: schemas.document(version.file), pointer: "" };
  const resolve = resolveIn(schemas);
  // A schema that takes another in at its root extends that one: it does not hold such a document.
  const whole = schemaGraph(root, resolve);
  for (const part of new Reading(whole.root).parts) {
    const target = whole.targets.get(part);
    if (target?.pointer === "") children.delete(target.document.file);
  }
  const isChild = ({ document, pointer }: Target): boolean => pointer === "" && children.has(document.file);
  const graph = schemaGraph(root, resolve, isChild);
  return [...children]
    .map(([file, child]) => ({
      ...child,
      ...findPlaces(graph, (target) => isChild(target) && target.document.file === file, orMay),
    }))
    .filter(({ places, doubt }) => places.length > 0 || doubt);
}
