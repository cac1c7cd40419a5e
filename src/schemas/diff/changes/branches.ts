import { stringify } from "../../../engine/json/value.js";
import { constrains } from "../../linking/keywords.js";
import type { LocatedReading } from "../../reading/located.js";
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
  const branchesOf = (side: LocatedReading): Branch[] => (side === lone ? [side] : side.branches()).map(recognise);
  const [had, has] = [branchesOf(old), branchesOf(now)];
  const pairs = bestPairs(had, has, likeness);
  const paired = new Set(pairs.flat());
  const unpaired = (branches: Branch[]): LocatedReading[] =>
    branches.filter((it) => !paired.has(it)).map((it) => it.value);
  return { pairs: pairs.map(([a, b]) => [a.value, b.value] as const), removed: unpaired(had), added: unpaired(has) };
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
