import { stringify } from "../../../engine/json/value.js";
import { constrains } from "../../linking/keywords.js";
import type { Condition, LocatedReading } from "../../reading/located.js";
import { areToldApart } from "../../reading/union.js";
import { bestPairs } from "../best-pairs.js";
import { essence } from "../logic/identities.js";
import { branchInWords, tagsOf } from "./describe.js";

/** What a branch can be recognised by in the other version. */
interface Branch {
  value: LocatedReading;
  tags: string[];
  strong: string[];
  weak: string[];
}

export function unionsOf(value: LocatedReading): string[] {
  return ["oneOf", "anyOf"].filter((keyword) => value.all(keyword).length > 0);
}

/** Where one version is nothing but a union and the other has none: that other, which counts as a single branch. */
export function loneBranch(old: LocatedReading, now: LocatedReading): LocatedReading | undefined {
  const rulesOf = ({ parts }: LocatedReading): string[] =>
    parts.flatMap((part) => Object.keys(part).filter(constrains));
  const [plain, union] = unionsOf(old).length === 0 ? [old, now] : [now, old];
  const isOnlyUnion = unionsOf(union).length > 0 && rulesOf(union).every((keyword) => keyword.endsWith("Of"));
  return isOnlyUnion && unionsOf(plain).length === 0 && rulesOf(plain).length > 0 ? plain : undefined;
}

/** Which branches of the old version are which of the new, whatever their order. */
export function matchBranches(old: LocatedReading, now: LocatedReading) {
  const lone = loneBranch(old, now);
  const branchesOf = (side: LocatedReading): Branch[] =>
    (side === lone ? [side] : side.viableBranches()).map(recognise);
  const [had, has] = [branchesOf(old), branchesOf(now)];
  const pairs = bestPairs(had, has, likeness);
  const paired = new Set(pairs.flat());
  const unpaired = (branches: Branch[]): LocatedReading[] =>
    branches.filter((it) => !paired.has(it)).map((it) => it.value);
  return { pairs: pairs.map(([a, b]) => [a.value, b.value] as const), removed: unpaired(had), added: unpaired(has) };
}

/** Which conditions of the old version are which of the new. One that only a single version has is paired with nothing. */
export function matchConditions(old: LocatedReading, now: LocatedReading): [Condition?, Condition?][] {
  const [had = [], has = []] = [old, now].map((side) => side.conditions.map((it) => ({ it, test: recognise(it.if) })));
  const pairs = bestPairs(had, has, (a, b) => 1 + likeness(a.test, b.test));
  const paired = new Set(pairs.flat());
  return [
    ...pairs.map(([a, b]): [Condition, Condition] => [a.it, b.it]),
    ...had.filter((a) => !paired.has(a)).map((a): [Condition] => [a.it]),
    ...has.filter((b) => !paired.has(b)).map((b): [undefined, Condition] => [undefined, b.it]),
  ];
}

/** Whether a branch is for some of the values that a tag has in `wider`. */
export function isSplitFrom(wider: LocatedReading, branch: LocatedReading): boolean {
  const isNarrower = ([name, values]: [string, unknown[]]): boolean =>
    wider.names.includes(name) && values.length < (wider.tags.get(name)?.length ?? Infinity);
  return !areToldApart(wider, branch) && [...branch.tags].some(isNarrower);
}

function recognise(value: LocatedReading): Branch {
  const tags = value.listed?.map((it) => stringify(it, true)) ?? tagsOf(value);
  const text = value.written.map((schema) => essence(schema, (ref) => ref)).join();
  const weak = [...(value.types ?? ["any"]), ...value.names];
  return { value, tags, strong: [text, branchInWords(value), ...tags], weak };
}

function likeness(a: Branch, b: Branch): number {
  const shared = (traits: "tags" | "strong" | "weak"): number =>
    a[traits].filter((it) => b[traits].includes(it)).length;
  const shareNoTag = a.tags.length > 0 && b.tags.length > 0 && shared("tags") === 0;
  return shareNoTag ? 0 : 10 * shared("strong") + shared("weak");
}
