import { stringify } from "../../../engine/json/value.js";
import { bestPairs } from "../best-pairs.js";
import { constrains, essence } from "../logic/identities.js";
import { branchInWords, tagsOf } from "./describe.js";
import type { Outline } from "./outline.js";

/** What a branch can be recognised by in the other version. */
interface Branch {
  outline: Outline;
  tags: string[];
  strong: string[];
  weak: string[];
}

export function unionsOf(outline: Outline): string[] {
  return ["oneOf", "anyOf"].filter((keyword) => outline.keyword(keyword).length > 0);
}

/** Where one version is nothing but a union and the other has none: that other, which counts as a single branch. */
export function loneBranch(old: Outline, now: Outline): Outline | undefined {
  const rulesOf = ({ parts }: Outline): string[] => parts.flatMap(({ value }) => Object.keys(value).filter(constrains));
  const [plain, union] = unionsOf(old).length === 0 ? [old, now] : [now, old];
  const isOnlyUnion = unionsOf(union).length > 0 && rulesOf(union).every((keyword) => keyword.endsWith("Of"));
  return isOnlyUnion && unionsOf(plain).length === 0 && rulesOf(plain).length > 0 ? plain : undefined;
}

/** Which branches of the old version are which of the new, whatever their order. */
export function matchBranches(
  old: Outline,
  now: Outline,
): { pairs: [Outline, Outline][]; removed: Outline[]; added: Outline[] } {
  const lone = loneBranch(old, now);
  const branchesOf = (side: Outline): Branch[] =>
    (side === lone ? [side] : unionsOf(side).flatMap((keyword) => side.branches(keyword))).map(recognise);
  const [had, has] = [branchesOf(old), branchesOf(now)];
  const pairs = bestPairs(had, has, likeness);
  const paired = new Set(pairs.flat());
  const unpaired = (branches: Branch[]): Outline[] => branches.filter((it) => !paired.has(it)).map((it) => it.outline);
  return { pairs: pairs.map(([a, b]) => [a.outline, b.outline]), removed: unpaired(had), added: unpaired(has) };
}

function recognise(outline: Outline): Branch {
  const tags = outline.values?.map((it) => stringify(it, true)) ?? tagsOf(outline);
  const text = outline.written.map(({ value }) => essence(value, (ref) => ref)).join();
  const weak = [...(outline.types ?? ["any"]), ...outline.entries("properties").keys()];
  return { outline, tags, strong: [text, branchInWords(outline), ...tags], weak };
}

function likeness(a: Branch, b: Branch): number {
  const shared = (traits: "tags" | "strong" | "weak"): number =>
    a[traits].filter((it) => b[traits].includes(it)).length;
  const areToldApart = a.tags.length > 0 && b.tags.length > 0 && shared("tags") === 0;
  return areToldApart ? 0 : 10 * shared("strong") + shared("weak");
}
