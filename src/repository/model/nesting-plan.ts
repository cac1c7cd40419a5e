import { SchemachainError } from "../../engine/errors/error.js";
import { ownKind } from "./own-kind.js";
import { isRepaired } from "../folders/step-files.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";
import { embeddings, innerEmbeddings, type FoundEmbedding } from "./embeddings.js";
import type { Embedding, Embeddings, Nesting } from "../../engine/nesting/nesting.js";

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
  const sides = (of: (version: VersionFolder) => Embedding[]): Embeddings => ({
    before: of(from).map(plain),
    after: of(to).map(plain),
  });
  const [direct, deep] = [sides((it) => embeddings(type, it)), sides((it) => innerEmbeddings(type, it))];
  const all = [direct, deep].flatMap(({ before, after }) => [...before, ...after]);
  const changes = ({ type: name, version }: Embedding) => all.some((it) => it.type === name && it.version !== version);
  const isAlone = (it: Embedding): boolean => !isIn(direct.before, it) || !isIn(direct.after, it);
  const { before, after } = filtered(direct, (it) => changes(it) || isAlone(it));
  const own = sides((it) => ownKind(type, it));
  const inner = filtered(deep, changes);
  const unsure = unsureEmbeddings(type, from, to);
  if (after.length + own.after.length + inner.after.length + unsure.after.length === 0) return undefined;
  return {
    format: 1,
    before,
    after,
    ...(own.after.length > 0 && { own }),
    ...(inner.before.length + inner.after.length > 0 && { inner }),
    ...(unsure.after.length > 0 && { unsure }),
  };
}

const isIn = (side: Embedding[], { type, version }: Embedding): boolean =>
  side.some((it) => it.type === type && it.version === version);

function filtered({ before, after }: Embeddings, keeps: (it: Embedding) => boolean): Embeddings {
  return { before: before.filter(keeps), after: after.filter(keeps) };
}

/** The versions that cannot be found for sure in the new schema, and those of their types that they replace. */
function unsureEmbeddings(type: TypeFolder, from: VersionFolder, to: VersionFolder): Embeddings {
  const lost = lostEmbeddings(type, from, to);
  if (lost.length === 0) return { before: [], after: [] };
  const [old, next] = [embeddings(type, from, true).map(plain), embeddings(type, to, true).map(plain)];
  return {
    before: old.filter((it) => lost.some((other) => other.type === it.type) && !isIn(next, it)),
    after: next.filter((it) => isIn(lost, it)),
  };
}

function lostEmbeddings(type: TypeFolder, from: VersionFolder, to: VersionFolder): FoundEmbedding[] {
  const [before = [], after = []] = changingEmbeddings(type, from, to);
  return after.filter(
    (it) => it.doubt && !isIn(before, it) && before.some((old) => old.type === it.type && !isIn(after, old)),
  );
}

function plain({ type, version, places, ifMarked }: Embedding): Embedding {
  return { type, version, places, ...(ifMarked && { ifMarked }) };
}

/** What `Admitter` looks at in a document of this version. Undefined where it has nothing to do. */
export function planAdmission(type: TypeFolder, version: VersionFolder): Embedding[] | undefined {
  const children = [...ownKind(type, version), ...embeddings(type, version).map(plain)];
  return children.length > 0 || isRepaired(type, version) ? children : undefined;
}

/** A patch cannot upgrade the children that it cannot find, and they would pass for new ones if they happened to fit. */
export function assertFindable(type: TypeFolder, from: VersionFolder, to: VersionFolder, step: string): void {
  const [lost] = lostEmbeddings(type, from, to);
  if (lost) throw new SchemachainError("BAD_REPOSITORY", `${step}: ${unfindable(lost)}`, { step });
}

export function unfindable({ type, version, doubt }: FoundEmbedding): string {
  return (
    `${type} ${version} is embedded inside "${doubt?.keyword}", where the schema does not say which values are ${type}s, ` +
    "so those are not carried along. Write this step as a module that calls context.upgrade."
  );
}
