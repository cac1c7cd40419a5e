import type { Origin } from "../../linking/linked.js";
import type { LocatedReading } from "../../reading/located.js";
import type { Change, ChangeKind } from "./change.js";
import { into, type Surrounded } from "./surroundings.js";

/** One place, in both versions. */
export interface Pair {
  old: Surrounded;
  now: Surrounded;
  path: string;
  /** Which branch or condition the place is in, in words. */
  context?: string;
  /** One version has no union, so that its annotations have been compared with those of the other's whole union. */
  isLoneBranch?: boolean;
  /** One schema is compared with several, so that the same change in two contexts is two changes. */
  isOneOfMany?: boolean;
}

export type Side = "old" | "now";
export const OTHER = { old: "now", now: "old" } as const;

export type Details = Pick<Change, "keyword" | "required" | "before" | "after">;

/** Where the comparison of one pair leaves what it finds. */
export interface Findings {
  visit(pair: Pair): void;
  report(pair: Pair, kind: ChangeKind, words: string, details?: Details, at?: Origin): void;
}

export function valuesOf({ old, now }: Pair): [old: LocatedReading, now: LocatedReading] {
  return [old.value, now.value];
}

export function inside({ old, now, path, context }: Pair, keyword: string, ...keys: string[]): Pair {
  return { old: into(old, now, keyword, ...keys), now: into(now, old, keyword, ...keys), path, context };
}

export function sided(side: Side, own: Surrounded, other: Surrounded): Pick<Pair, Side> {
  return side === "old" ? { old: own, now: other } : { old: other, now: own };
}
