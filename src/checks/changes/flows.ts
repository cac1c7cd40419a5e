import { groupBy } from "../../engine/group-by.js";
import { equal } from "../../engine/json/value.js";
import type { Case, Leaf } from "./contents.js";
import { weigh, type Row } from "./evidence.js";
import { best } from "./groups.js";
import { guessWays } from "./guesses.js";
import { likeness } from "./names.js";
import type { Place, Places } from "./place.js";
import { SAME, WITHIN, rulesFor, type Pair } from "./rules.js";
import { placesAround, sourcesAt } from "./sources.js";
import { flowOf, linksOf, spread, type Flow, type Link, type Way } from "./ways.js";

const MOST_WAYS = 24;

/** What a step does to each place, as its inputs and results show it. */
export class Flows {
  /** For each place of the result, in the order in which they are tried. */
  private readonly ways = new Map<Place, Way[]>();
  private readonly kept = new Set<Place>();

  /** @param cases with their origins traced */
  constructor(cases: readonly Case[], olds: ReadonlyMap<Place, Leaf[]>, from: Places) {
    const open = new Map<Place, Leaf[]>(
      groupBy(
        cases.flatMap(({ after }) => after.leaves),
        (it) => it.place,
      ),
    );
    for (const [to, leaves] of open) {
      const same = from.byPointer.get(to.pointer);
      const way = [flowOf(same, to, SAME)];
      if (!same || leaves.some((leaf) => linksOf(way, leaf).length === 0)) continue;
      this.ways.set(to, [way]);
      this.kept.add(same);
      open.delete(to);
    }
    for (const [to, leaves] of open) open.set(to, this.explain(to, leaves));
    const used = new Set(this.all.map((it) => it.from));
    const spare = new Map([...olds].flatMap(([place, { length }]) => (used.has(place) ? [] : [[place, length]])));
    for (const [to, leaves] of open) {
      const ways = this.ways.get(to) ?? [];
      const sources = new Set(ways.map(([first]) => first?.from));
      const main = sources.size > 2 ? undefined : ([...sources][0] ?? from.byPointer.get(to.pointer));
      if (leaves.length > 0) ways.push(...guessWays(to, leaves, main, spare));
    }
    for (const each of cases) for (const link of this.link(each)) link.flow.links.push(link);
  }

  get all(): Flow[] {
    return [...this.ways.values()].flat(2);
  }

  /** Links the leaves of a result to those that they were made from. */
  link({ after }: Case): Link[] {
    return after.leaves.flatMap((leaf) => {
      for (const way of this.ways.get(leaf.place) ?? []) {
        const links = linksOf(way, leaf);
        for (const link of links) [leaf, link.old].forEach((it) => it?.links.push(link));
        if (links.length > 0) return links;
      }
      return [];
    });
  }

  /** Finds rules for as many of the leaves as it can, and gives the rest. */
  private explain(to: Place, all: Leaf[]): Leaf[] {
    const ways: Way[] = [];
    this.ways.set(to, ways);
    let open = all;
    while (open.length > 0 && ways.length < MOST_WAYS) {
      const way = this.bestWay(to, spread(open), spread(all));
      if (!way) break;
      ways.push(way);
      open = open.filter((leaf) => linksOf(way, leaf).length === 0);
    }
    return open;
  }

  private bestWay(to: Place, open: Leaf[], all: Leaf[]): Way | undefined {
    const rowsOf = (leaves: Leaf[], from: Place): Row[] =>
      leaves
        .map((leaf) => ({ olds: sourcesAt(leaf, from).map((it) => it.value), now: leaf.value }))
        .filter(({ olds }) => olds.length > 0);
    const closeness = (from: Place): number =>
      (from.pointer === to.pointer ? 1000 : 0) + (this.kept.has(from) ? 0 : 100) + likeness(from, to);
    const questions = [...new Set(open.flatMap(placesAround))]
      .map((from) => ({ from, near: closeness(from) }))
      .sort((a, b) => b.near - a.near)
      .map(({ from }) => {
        let rows: { open: Row[]; all: Row[] } | undefined;
        const isGone = !this.kept.has(from);
        return () => ({ from, to, isGone, ...(rows ??= { open: rowsOf(open, from), all: rowsOf(all, from) }) });
      });
    // Most values are only moved, and need no search through all rules.
    const moved = questions.find((ask) => weigh(SAME, ask()) === open.length && ask().open.every(isExact));
    if (moved) return [flowOf(moved().from, to, SAME)];
    const candidates = questions.flatMap((ask) => {
      const question = ask();
      const pairs = question.open.flatMap(({ olds, now }): Pair[] => (olds.length === 1 ? [[olds[0], now]] : []));
      const weighed = rulesFor(pairs, question.from).map((rule, rank) => ({
        ...question,
        rule,
        rank,
        weight: weigh(rule, question),
      }));
      return weighed.filter(({ weight }) => weight > 0);
    });
    const found = best(candidates, ({ weight, rank, isGone }) => weight * 100 + (isGone ? 20 : 0) - rank);
    if (found?.rule !== WITHIN) return found && [flowOf(found.from, to, found.rule)];
    const parts = candidates.filter((it) => it.rule === WITHIN && it.weight >= 0.5 * it.open.length);
    return [...new Set([found, ...parts])].map(({ from }) => flowOf(from, to, WITHIN));
  }
}

const isExact = ({ olds, now }: Row): boolean => olds.some((old) => equal(old, now));
