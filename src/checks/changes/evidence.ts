/* Whether a rule that fits some values says what the step does, or fits by chance. */
import { groupBy } from "../../engine/group-by.js";
import { equal, stringify } from "../../engine/json/value.js";
import { isEmpty, isFalsy } from "./contents.js";
import { share } from "./groups.js";
import { likeness } from "./names.js";
import type { Place } from "./place.js";
import type { Pair, Rule } from "./rules.js";

/** A value of the result, and the values at one place of the input that it may have been made from. */
export interface Row {
  olds: unknown[];
  now: unknown;
}

export interface Question {
  from: Place;
  to: Place;
  /** The step does not simply keep what stands at `from`. */
  isGone: boolean;
  /** The rows that no other rule explains. */
  open: Row[];
  /** With those that one does. */
  all: Row[];
}

const NEARLY_ALL = 0.9;
const MOST_CROSSED = 20;

const variety = (values: unknown[]): number => new Set(values.map((it) => stringify(it))).size;

/** How many of the open rows the rule accounts for; 0 where it is not to be believed. */
export function weigh(rule: Rule, question: Question): number {
  const { from, to, isGone, open, all } = question;
  const pairOf = ({ olds, now }: Row): Pair[] => {
    const at = olds.findIndex((old) => rule.fits(old, now));
    return at < 0 ? [] : [[olds[at], now]];
  };
  const hits = open.flatMap(pairOf);
  if (hits.length === 0) return 0;
  if (rule.kind === "mapped") return rule.proves || isMapping(hits, question) ? hits.length : 0;

  // A rule that breaks at 0 or "" is still the rule, and the break is what a reader must be told.
  const excuses = (old: unknown): boolean => isFalsy(old) && (old !== false || likeness(from, to) > 0);
  const counts = (row: Row): boolean => !row.olds.every(excuses) || pairOf(row).length > 0;
  const [tried, fits] = [open.filter(counts), (row: Row) => pairOf(row).length > 0];
  const weight = hits.length + (rule.apply ? open.length - tried.length : 0);
  const isInPlace = from.pointer === to.pointer;
  if (isInPlace && rule.kind === "same") return weight;

  const telling = hits.filter(([old, now]) => rule.proves?.(old, now));
  const proofs = variety(telling.map(([old]) => old));
  const usually = share(all.filter(counts), fits);
  const holds = usually >= NEARLY_ALL || (hits.length === tried.length && hits.length >= 10);
  if (rule.kind === "part" || rule.kind === "within") {
    // A short text is part of many others.
    if (isGone && hits.length === open.length && isBeyondChance(rule, hits)) return weight;
    const sure = hits.filter(([old, now]) => equal(old, now) || rule.proves?.(old, now)).length;
    return (holds && proofs > 0) || (!from.listed && proofs >= 3 && usually >= 0.5) ? sure : 0;
  }
  if (!from.listed && proofs >= 3 && hits.length >= 0.1 * tried.length) return weight;
  if (!holds || hits.every(([old]) => isEmpty(old) && (old !== null || likeness(from, to) === 0))) return 0;
  const varies = variety(hits.map(([, now]) => now)) > 1;
  const isLikely = isGone && (rule.kind !== "scaled" || varies || isInPlace);
  return proofs > 0 || isLikely || (varies && hits.length >= 8) ? weight : 0;
}

/** Whether a rule fits these pairs so much better than it fits the halves of different ones, that it is no accident. */
function isBeyondChance(rule: Rule, hits: Pair[]): boolean {
  const firsts = (idOf: (pair: Pair) => unknown): Pair[] => [...groupBy(hits, idOf).values()].map(([it]) => it);
  // Those with the most different parts tell the most.
  const parts = firsts(([old, now]) => String(rule.kind === "part" ? now : old));
  const pairs = [...new Set([...parts, ...firsts((it) => stringify(it))])].slice(0, MOST_CROSSED);
  const chances = pairs.map(([old]) => share(pairs, ([, now]) => rule.fits(old, now)));
  return chances.reduce((product, it) => product * it, 1) < 1e-3;
}

/** Any values are a mapping until one of them comes again. */
function isMapping(hits: Pair[], { from, to, isGone, open, all }: Question): boolean {
  const groups = [...groupBy(hits, ([old]) => stringify(old)).values()];
  const changed = groups.filter(([[old, now]]) => !equal(old, now));
  const outputs = variety(groups.map(([[, now]]) => now));
  if (changed.every(([[old]]) => isFalsy(old) && old !== false)) return false;
  if (open.length < NEARLY_ALL * all.length && from.pointer !== to.pointer) return false;
  const isChoice = isGone && from.listed !== undefined;
  if (isChoice && (from.name === to.name || (to.listed && groups.length === 1 && hits.length <= 3))) return true;
  if (isChoice && outputs > 1 && to.listed) return true;
  const confirmed = variety(groups.filter((it) => it.length >= 3).map(([[, now]]) => now));
  return confirmed > 1 && hits.length >= 3 * groups.length && (isChoice || groups.length <= 12);
}
