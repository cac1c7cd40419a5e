import type { Schema } from "../../linking/linked.js";
import { alternatives } from "../../reading/alternatives.js";
import type { Fork } from "../../reading/forks.js";
import type { LocatedReading } from "../../reading/located.js";
import { Reading } from "../../reading/reading.js";
import { areDisjoint, areToldApart } from "../../reading/union.js";

/** One place, in one version. A property that `value` lacks may have moved to the schemas around it. */
export interface Surrounded {
  value: LocatedReading;
  /** What applies as well: the schemas around a branch. */
  always: LocatedReading[];
  /** What may apply as well: branches further out. */
  along: LocatedReading[];
  /** What may apply instead: branches that have taken over some of the values. */
  instead: LocatedReading[];
  /** A tag chooses between `value` and `instead`, so what `value` refuses has nowhere else to go. */
  isTagged?: boolean;
}

export function alone(value: LocatedReading): Surrounded {
  return { value, always: [], along: [], instead: [] };
}

export function identityOf({ value, always, along, instead, isTagged }: Surrounded): string {
  const lists = [[value], always, along, instead];
  return [...lists.map((list) => list.map(targetOf).sort()), isTagged].join("\n");
}

/** Goes into the schema that a keyword holds, or holds under a name or an index. `other` is the other version. */
export function into(place: Surrounded, other: Surrounded, keyword: string, ...keys: string[]): Surrounded {
  const { value, always, along, instead, isTagged } = place;
  const inner = (list: LocatedReading[]): LocatedReading[] => distinct(list.map((it) => it.inner(keyword, ...keys)));
  const below = (list: LocatedReading[]): LocatedReading[] => distinct(inner(list).flatMap(withBranches));
  return {
    value: value.inner(keyword, ...keys),
    always: inner(always),
    along: below([...always, ...along, ...branchesFor(place, other)]),
    instead: below(instead),
    isTagged: isTagged && inner(instead).length > 0,
  };
}

/**
 * A version that has no union here is its own branch.
 * @param rivals branches that may have taken over its values
 * @param guard what holds of the values in the branch
 */
export function intoBranch(
  place: Surrounded,
  branch: LocatedReading,
  rivals: LocatedReading[] = [],
  guard: Reading = branch,
): Surrounded {
  const { value, always, along, instead } = place;
  if (branch === value) return place;
  const isOwn = ({ branches }: Fork): boolean => branches.some((it) => branch.written.includes(it));
  const beside = value.possibleBranches((fork) => (isOwn(fork) ? [] : open(fork, value, [guard])));
  return {
    ...place,
    value: branch,
    always: distinct([...always, value]),
    along: distinct([...along, ...beside]),
    instead: distinct([...instead, ...rivals.flatMap(withBranches)]),
    isTagged: rivals.length > 0 ? rivals.every((it) => areToldApart(it, branch)) : place.isTagged,
  };
}

/** The same place, with what always applies there read as its own. */
export function whole(place: Surrounded): Surrounded {
  return { ...place, value: place.value.with(place.always), always: [] };
}

/** What a value at the place can be, whether a rule stands around a union or in each of its branches. */
export function alternativesAt(place: Surrounded): Reading[] {
  return alternatives(whole(place).value, () => false);
}

/** The branches within a place, less those for values that the other version does not have there. */
export function branchesFor({ value }: Surrounded, other: Surrounded): LocatedReading[] {
  return value.possibleBranches((fork) => open(fork, value, [other.value, ...other.always]));
}

/** The values that a place lists, and those that the branches it was split from list in their stead. */
export function listedAcross({ value: { listed }, instead }: Surrounded): unknown[] {
  const shares = instead.map((it) => it.listed).filter((it) => areDisjoint(it, listed));
  return [listed, ...shares].flatMap((it) => it ?? []);
}

export function withBranches(value: LocatedReading): LocatedReading[] {
  return [value, ...value.possibleBranches()];
}

const guards = new WeakMap<Fork, Reading[]>();

/** The branches of a fork that a value may take, given what is known of it. */
function open(fork: Fork, { root }: Reading, known: Reading[]): Schema[] {
  const tests =
    guards.get(fork) ??
    fork.branches.map(
      (it) => new Reading(root, [fork.keyword === "if" && it === fork.then ? (fork.test ?? true) : it]),
    );
  guards.set(fork, tests);
  return fork.branches.filter((_, at) => !known.some((it) => areToldApart(tests[at] as Reading, it)));
}

/** The same for all bare references to one definition, which would otherwise each be compared anew. */
export function targetOf(value: LocatedReading): string {
  const isBare = value.written.length === 1 && Object.keys(value.written[0] ?? {}).length === 1;
  return ((isBare ? value.definition?.value : undefined) ?? value).identity;
}

function distinct(list: LocatedReading[]): LocatedReading[] {
  return [...new Map(list.filter((it) => it.written.length > 0).map((it) => [targetOf(it), it])).values()];
}
