import { distance } from "../../engine/errors/distance.js";
import { equal, member } from "../../engine/json/value.js";
import type { Schema } from "../../schemas/linking/linked.js";
import { bestPairs } from "../../schemas/diff/best-pairs.js";
import { essence } from "../../schemas/diff/logic/identities.js";

/** A property that only one version has. */
export interface Orphan {
  /** The names that lead to it from the object where the search began. */
  keys: string[];
  /** Its place among the properties beside it. */
  position: number;
  schema: unknown;
}

const plain = (name: unknown): string =>
  String(name)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

/** From 1, for names that differ only in case and separators, to 0 for those with little in common. */
function likeness(first: unknown, second: unknown): number {
  const [a, b] = [plain(first), plain(second)];
  const share = a === b ? 1 : 1 - distance(a, b) / Math.max(a.length, b.length);
  const isPart = Math.min(a.length, b.length) >= 3 && (a.includes(b) || b.includes(a));
  return share >= 0.6 ? share : isPart ? 0.5 : 0;
}

/** Which of the properties that went are likely to be which of those that came, and what suggests it. */
export function guessRenames(gone: Orphan[], come: Orphan[]): { from: Orphan; to: Orphan; grounds: string }[] {
  const rules = new Map([...gone, ...come].map((it) => [it, essence(it.schema as Schema, (ref) => ref)]));
  const holder = ({ keys }: Orphan): string[] => keys.slice(0, -1);
  const evidence = (from: Orphan, to: Orphan): [points: number, ground: string][] => {
    const same = (keyword: string): boolean => equal(member(from.schema, keyword), member(to.schema, keyword));
    const isAlike = (it: Orphan): boolean => rules.get(it) === rules.get(from) && equal(holder(it), holder(from));
    const isOnlyPair = gone.filter(isAlike).length === 1 && come.filter(isAlike).length === 1;
    const name = Math.max(
      likeness(from.keys.at(-1), to.keys.at(-1)),
      Number(plain(from.keys.join("")) === plain(to.keys.join(""))),
    );
    const isDescribed = member(from.schema, "description") !== undefined && same("description");
    const isSameLevel = equal(holder(from), holder(to));
    if (!same("type") && !isDescribed && name < 1) return [];
    return [
      [name >= (isSameLevel ? 0 : 1) ? 4 * name : 0, name === 1 && !isSameLevel ? "the same name" : "a similar name"],
      [isDescribed ? 3 : 0, "the same description"],
      [rules.get(from) !== rules.get(to) ? 0 : isSameLevel && isOnlyPair ? 2 : 1, "the same schema"],
      [isSameLevel && from.position === to.position && rules.get(from) === rules.get(to) ? 1 : 0, "the same position"],
    ];
  };
  const score = (from: Orphan, to: Orphan): number => {
    const total = evidence(from, to).reduce((sum, [points]) => sum + points, 0);
    // Of two equal guesses the outer one is better: it takes its properties along.
    return total >= 2 ? total + 1 / (10 * (from.keys.length + to.keys.length)) : 0;
  };
  return bestPairs(gone, come, score).map(([from, to]) => {
    const grounds = evidence(from, to).flatMap(([points, ground]) => (points > 0 ? ground : []));
    return { from, to, grounds: grounds.join(", ") };
  });
}

/** The entries of an `enum` that are likely to have been renamed, by index, with their new values. */
export function guessValueRenames(before: unknown[], after: unknown[]): [index: number, value: unknown][] {
  const orphans = (own: unknown[], other: unknown[]): number[] =>
    [...own.keys()].filter((index) => typeof own[index] === "string" && !other.includes(own[index]));
  const score = (from: number, to: number): number =>
    likeness(before[from], after[to]) + (from === to && before.length === after.length ? 0.25 : 0);
  return bestPairs(orphans(before, after), orphans(after, before), score).map(([from, to]) => [from, after[to]]);
}
