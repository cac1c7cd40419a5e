import { groupBy } from "../../engine/group-by.js";
import { isObject, stringify } from "../../engine/json/value.js";
import type { Case, Contents, Leaf } from "./contents.js";

const scalarsIn = (value: unknown): string[] =>
  Array.isArray(value) || isObject(value) ? Object.values(value).flatMap(scalarsIn) : [stringify(value)];

const embeddedIn = ({ leaves }: Contents): Leaf[] => leaves.filter((it) => it.embedded);

/**
 * Gives each embedded document one number before and after a step, so that it can be followed although its own steps
 * have changed it. It is known by the values that no other one has. Where one is not, none gets a number.
 */
export function numberEmbedded({ before, after }: Case): void {
  const kinds = [...groupBy(embeddedIn(before), (it) => stringify(it.embedded)).values()];
  if (kinds.length < 2) return;
  const owners = groupBy(
    kinds.flatMap(([{ embedded }], number) => [...new Set(scalarsIn(embedded))].map((text) => ({ text, number }))),
    ({ text }) => text,
  );
  const numbers = new Map(kinds.flatMap((alike, number) => alike.map((leaf) => [leaf, number])));
  for (const leaf of embeddedIn(after)) {
    const marks = scalarsIn(leaf.embedded).flatMap(
      (text) => (owners.get(text)?.length === 1 && owners.get(text)) || [],
    );
    const [number, other] = new Set(marks.map((it) => it.number));
    if (number === undefined || other !== undefined) return;
    numbers.set(leaf, number);
  }
  for (const [leaf, number] of numbers) leaf.value = `(${leaf.place.embeds} ${number + 1})`;
}
