import { SchemachainError } from "../../engine/errors/error.js";
import { hasBranches } from "../../engine/chain/branch-walk.js";
import { remedyFor } from "../../schemas/places/remedy.js";
import { reach } from "../../schemas/reading/walks.js";
import { ownKind } from "./own-kind.js";
import { isRepaired } from "../folders/step-files.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";
import { embeddings, innerEmbeddings, type FoundEmbedding, type StandIns } from "./embeddings.js";
import type { Embedding, Embeddings, Nesting } from "../../engine/nesting/nesting.js";

/** After a step, each child is still at its old version, or at the new one. */
function embeddingsAround(
  type: TypeFolder,
  from: VersionFolder,
  to: VersionFolder,
): [FoundEmbedding[], FoundEmbedding[]] {
  const before = embeddings(type, from);
  const standIns: StandIns = (child) =>
    child.type.versions.filter(
      (it) => it === child.version || isIn(before, { type: child.type.name, version: it.label }),
    );
  return [before, embeddings(type, to, standIns)];
}

/** The embeddings on both sides of a link, for the types whose version changes along it. */
export function changingEmbeddings(type: TypeFolder, from: VersionFolder, to: VersionFolder): FoundEmbedding[][] {
  const sides = embeddingsAround(type, from, to);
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
  const [old, next] = embeddingsAround(type, from, to);
  const [direct, deep] = [sides((it) => (it === from ? old : next)), sides((it) => innerEmbeddings(type, it))];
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

const isIn = (side: Embedding[], { type, version }: Pick<Embedding, "type" | "version">): boolean =>
  side.some((it) => it.type === type && it.version === version);

function filtered({ before, after }: Embeddings, keeps: (it: Embedding) => boolean): Embeddings {
  return { before: before.filter(keeps), after: after.filter(keeps) };
}

/** The versions that stand in unions in the new schema, and those of their types that they replace. */
function unsureEmbeddings(type: TypeFolder, from: VersionFolder, to: VersionFolder): Embeddings {
  const lost = newEmbeddings(type, from, to).filter((it) => it.doubt ?? hasBranches(it.places));
  if (lost.length === 0) return { before: [], after: [] };
  const [old = [], next = []] = embeddingsAround(type, from, to).map((side, index) => {
    const loose = embeddings(type, index === 0 ? from : to, "always");
    return side.map((it) => plain((it.doubt && loose.find((other) => isIn([other], it))) ?? it));
  });
  return {
    before: old.filter((it) => lost.some((other) => other.type === it.type) && !isIn(next, it)),
    after: next.filter((it) => isIn(lost, it)),
  };
}

/** The versions that take the place of others of their type. */
function newEmbeddings(type: TypeFolder, from: VersionFolder, to: VersionFolder): FoundEmbedding[] {
  const [before = [], after = []] = changingEmbeddings(type, from, to);
  return after.filter((it) => !isIn(before, it) && before.some((old) => old.type === it.type && !isIn(after, old)));
}

function plain({ type, version, places, ifMarked }: Embedding): Embedding {
  return { type, version, places, ...(ifMarked && { ifMarked }) };
}

/** What `Admitter` looks at in a document of this version. Undefined where it has nothing to do. */
export function planAdmission(type: TypeFolder, version: VersionFolder): Embedding[] | undefined {
  const orEarlier: StandIns = (child) =>
    reach([child.version], ({ previous }) => previous.flatMap((it) => child.type.find(it) ?? []));
  const children = [...ownKind(type, version), ...embeddings(type, version, orEarlier).map(plain)];
  return children.length > 0 || isRepaired(type, version) ? children : undefined;
}

/** A patch cannot upgrade the children that it cannot find, and they would pass for new ones if they happened to fit. */
export function assertFindable(type: TypeFolder, from: VersionFolder, to: VersionFolder, step: string): void {
  const lost = newEmbeddings(type, from, to).find((it) => it.doubt);
  if (lost) throw new SchemachainError("BAD_REPOSITORY", `${step}: ${unfindable(lost)}`, { step });
}

export function unfindable({ type, version, doubt }: FoundEmbedding): string {
  const remedy = doubt && remedyFor(doubt);
  return (
    `${type} ${version} is embedded inside "${doubt?.keyword}", where the schema does not say which values are ${type}s, ` +
    `so those are not carried along. ${remedy ? `${remedy} Otherwise, write` : "Write"} this step as a module that calls context.upgrade.`
  );
}
