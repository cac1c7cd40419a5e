/* Doubts about different inputs that become one output. */
import { groupBy } from "../../engine/group-by.js";
import { equal, stringify } from "../../engine/json/value.js";
import { isEmpty, isFalsy, type Leaf } from "../changes/contents.js";
import type { Place } from "../changes/place.js";
import { shown } from "../changes/table.js";
import { squashed } from "../losses/spelling.js";
import type { Detector, Suspicion } from "./suspicion.js";

const outcomeOf = ({ links }: Leaf): string => stringify(links.map(({ now }) => [now.place.pointer, now.value]).sort());

const isWhole = ({ value, links }: Leaf): boolean =>
  links.length > 0 &&
  !isEmpty(value) &&
  links.every(
    ({ flow, now }) => !["scaled", "computed", "converted"].includes(flow.rule.kind) && now.links.length === 1,
  );

/** Whether the new schema has room to keep two values apart. */
function couldDiffer(leaf: Leaf, other: Leaf, leaves: readonly Leaf[]): boolean {
  const { place, value, links } = leaf;
  if (!place.listed && [value, other.value].some(isFalsy)) return false;
  if (typeof value === "string" && !place.listed && squashed(value) === squashed(String(other.value))) return false;
  return links.some(({ now }) => {
    const [choices, outputs] = [place.listed, now.place.listed];
    if (!choices) return now.place.mayHold(value) && now.place.mayHold(other.value);
    if (!outputs || outputs.length >= choices.length) return true;
    const sawAll = choices.every((choice) => leaves.some((it) => equal(it.value, choice)));
    const made = leaves.flatMap((it) => it.links.map((link) => link.now.value));
    return sawAll && outputs.some((output) => !made.some((it) => equal(it, output)));
  });
}

export const mergedValues: Detector = (study) => {
  const rivals = new Map<Place, Map<string, [Leaf, Leaf]>>();
  for (const [place, leaves] of study.olds) {
    if (leaves.every(({ links }) => links.every(({ flow }) => flow.rule.kind === "same"))) continue;
    for (const [outcome, alike] of groupBy(leaves.filter(isWhole), outcomeOf)) {
      const distinct = [...groupBy(alike, (it) => stringify(it.value)).values()].map(([it]) => it).slice(0, 10);
      const pairs = distinct.flatMap((leaf, at) => distinct.slice(0, at).map((other): [Leaf, Leaf] => [leaf, other]));
      const pair = pairs.find(([leaf, other]) => couldDiffer(leaf, other, leaves));
      if (pair) rivals.set(place, (rivals.get(place) ?? new Map<string, [Leaf, Leaf]>()).set(outcome, pair));
    }
  }
  return ({ before }) =>
    before.leaves.flatMap((leaf): Suspicion[] => {
      const pair = rivals.get(leaf.place)?.get(outcomeOf(leaf));
      const isChanged = leaf.links.some(({ now }) => !equal(now.value, leaf.value));
      if (!pair?.some(({ value }) => equal(value, leaf.value)) || !isChanged) return [];
      const result = leaf.links.map(({ now }) => shown(now.value)).join(" and ");
      const message = `At ${leaf.place.pointer}, ${shown(pair[1].value)} and ${shown(pair[0].value)} both become ${result}, and can no longer be told apart.`;
      return [{ kind: "merged", place: leaf.place, message }];
    });
};

/** A list that is joined by a separator cannot be taken apart again where an item holds that separator. */
export const ambiguousJoins: Detector = ({ cases }) => {
  const separators = new Map<Place, string>();
  for (const { place, value, links } of cases.flatMap(({ after }) => after.leaves)) {
    const [first, second] = links.map(({ old }) => old);
    const isList = links.length === 2 && first?.place === second?.place && links[0]?.flow.rule.kind === "within";
    const [text, head, tail] = [String(value), String(first?.value), String(second?.value)];
    const between = isList && text.startsWith(head) && text.endsWith(tail) && text.slice(head.length, -tail.length);
    if (between && /^\s*[^\s\p{L}\p{N}]\s*$/u.test(between) && !separators.has(place)) separators.set(place, between);
  }
  return ({ after }) =>
    after.leaves.flatMap(({ place, links }): Suspicion[] => {
      const separator = separators.get(place);
      const old = separator && links.find((it) => String(it.old?.value).includes(separator))?.old;
      if (!old) return [];
      const message = `${old.place.pointer} is joined by ${shown(separator)}, so the one item ${shown(old.value)} reads as several. Escape it, or keep the list.`;
      return [{ kind: "merged", place: old.place, message }];
    });
};
