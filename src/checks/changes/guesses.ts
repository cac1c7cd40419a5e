/* What can be said of the values of a result that no rule explains. */
import { groupBy } from "../../engine/group-by.js";
import { equal, stringify } from "../../engine/json/value.js";
import { isEmpty, isFalsy, type Leaf } from "./contents.js";
import { best, share } from "./groups.js";
import { likeness } from "./names.js";
import type { Place } from "./place.js";
import type { Rule } from "./rules.js";
import { placesAround, sourcesAt } from "./sources.js";
import { flowOf, linksOf, spread, type Way } from "./ways.js";

const says = (old: unknown): boolean => !isFalsy(old) && !isEmpty(old);

const commonest = (leaves: Leaf[]): Leaf[] =>
  best(groupBy(leaves, (it) => stringify(it.value)).values(), (it) => it.length) ?? [];

/**
 * @param main the place from which the others at `to` come, or that has its pointer
 * @param spare the places of the input that go nowhere else, each with its number of values
 */
export function guessWays(
  to: Place,
  leaves: Leaf[],
  main: Place | undefined,
  spare: ReadonlyMap<Place, number>,
): Way[] {
  const filled = ([leaf]: Leaf[]): Way => [
    flowOf(undefined, to, { kind: "filled", fits: (_, it) => equal(it, leaf?.value) }),
  ];
  const rest: Way = [flowOf(undefined, to, { kind: "computed", fits: () => true })];
  const olds = new Set(leaves.map((leaf) => main && sourcesAt(leaf, main)[0]?.value));
  if (commonest(leaves).length === leaves.length && (olds.size >= 3 || olds.has(undefined)))
    return [filled(leaves), rest];

  const sources =
    main && [...olds].some((it) => it !== undefined && says(it)) ? [main] : likelySources(to, leaves, spare);
  const rule: Rule = {
    kind: sources.length > 1 ? "computed" : "rewritten",
    fits: sources[0] === main ? says : () => true,
  };
  const way = sources.map((from) => flowOf(from, to, rule));
  const others = leaves.filter((leaf) => linksOf(way, leaf).length === 0);
  const usual = commonest(others);
  const fills =
    usual.length === others.length || ((main ?? sources[0]) && usual.length >= Math.max(3, others.length / 2));
  return [way, ...(fills && usual.length > 0 ? [filled(usual)] : []), rest];
}

/** The spare places that have a value just when these leaves are there. */
function likelySources(to: Place, leaves: Leaf[], spare: ReadonlyMap<Place, number>): Place[] {
  const [usual] = commonest(leaves);
  const varying = leaves.length > 2 ? leaves.filter((it) => !equal(it.value, usual?.value)) : leaves;
  const some = spread(varying);
  const goesWith = (from: Place): boolean =>
    leaves.length >= (spare.get(from) ?? Infinity) / 2 &&
    share(some, (leaf) => sourcesAt(leaf, from).some(({ value }) => !isEmpty(value))) >= 0.9;
  const decides = (from: Place): boolean =>
    [...groupBy(spread(leaves), (leaf) => stringify(sourcesAt(leaf, from).map((it) => it.value)))].every(
      ([olds, alike]) => olds === "[]" || commonest(alike).length === alike.length,
    );
  const found = [...new Set(some.flatMap(placesAround))].filter(goesWith);
  const closest = Math.max(...found.map((from) => likeness(from, to)));
  const nearest = found.filter((from) => likeness(from, to) === closest);
  const alone = nearest.filter(decides);
  return alone.length === 0 && nearest.length > 1 ? nearest.filter(({ listed }) => !listed) : alone;
}
