import type { Leaf } from "./contents.js";
import type { Place } from "./place.js";
import type { Rule } from "./rules.js";
import { sourcesAt } from "./sources.js";

/** How some values at a place of the result come about. */
export interface Flow {
  readonly from: Place | undefined;
  readonly to: Place;
  readonly rule: Rule;
  /** In the documents from which it was learnt. */
  readonly links: Link[];
}

export interface Link {
  readonly flow: Flow;
  readonly old: Leaf | undefined;
  readonly now: Leaf;
}

/** Flows that make a value together, as the parts of a joined text do. Mostly it is one. */
export type Way = Flow[];

/** A rule is chosen by this many values, and then applied to all. */
const MOST_ROWS = 200;

export const flowOf = (from: Place | undefined, to: Place, rule: Rule): Flow => ({ from, to, rule, links: [] });

/** Nothing where the way does not explain the leaf. */
export function linksOf(way: Way, now: Leaf): Link[] {
  return way.flatMap((flow): Link[] => {
    const { from, rule } = flow;
    if (!from) return rule.fits(undefined, now.value) ? [{ flow, old: undefined, now }] : [];
    const olds = sourcesAt(now, from);
    const fits = (old: Leaf): boolean => rule.fits(old.value, now.value);
    if (["within", "rewritten", "computed"].includes(rule.kind))
      return olds.filter(fits).map((old) => ({ flow, old, now }));
    const old = olds.find((it) => !it.links.some((link) => link.flow === flow) && fits(it)) ?? olds.find(fits);
    return old ? [{ flow, old, now }] : [];
  });
}

/** At most so many, from all over. */
export function spread<T>(all: T[], most = MOST_ROWS): T[] {
  const stride = Math.ceil(all.length / most);
  return all.filter((_, at) => at % stride === 0);
}
