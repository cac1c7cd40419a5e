/* Doubts about texts that lose characters. */
import type { Leaf } from "../changes/contents.js";
import { share } from "../changes/groups.js";
import type { Place } from "../changes/place.js";
import { folded } from "../changes/rules.js";
import { shown } from "../changes/table.js";
import type { Detector, Suspicion } from "./suspicion.js";

const TEXTUAL = ["same", "part", "within"];
const COMPLETE = ["same", "within", "converted", "scaled"];

/** Whether a value is what is left of a folded text when characters are taken out, and so no translation of it. */
function isLeftOf(whole: string, value: unknown): boolean {
  let at = 0;
  return [...folded(value)].every((it) => (at = whole.indexOf(it, at) + 1) > 0);
}

/** The letters, digits and symbols of a text that are in none of the values made from it. */
function missingFrom({ value, links }: Leaf): string {
  if (typeof value !== "string" || links.some(({ flow }) => COMPLETE.includes(flow.rule.kind))) return "";
  const whole = folded(value);
  if (!links.every(({ now }) => isLeftOf(whole, now.value))) return "";
  const stock = new Map<string, number>();
  for (const { now } of links) for (const it of folded(now.value).normalize()) stock.set(it, (stock.get(it) ?? 0) + 1);
  const take = (character: string): boolean => {
    const count = stock.get(character) ?? 0;
    stock.set(character, count - 1);
    return count > 0;
  };
  return [...whole.normalize()].filter((it) => !take(it)).join("");
}

/** A place that is no text, or wants its text in a certain form, leaves a step no choice. */
const isFreeText = ({ parts, listed }: Place, value: unknown): boolean =>
  typeof value === "string" && !listed && !parts.some(({ pattern, format }) => pattern ?? format);

export const cutTexts: Detector = (study) => {
  const suspects = new Set<Place>();
  for (const [place, leaves] of study.olds) {
    const texts = leaves.filter(({ value, links }) => typeof value === "string" && value !== "" && links.length > 0);
    if (
      place.listed ||
      share(texts, ({ value, links }) =>
        links.some(({ flow, now }) => TEXTUAL.includes(flow.rule.kind) || now.value === value),
      ) < 0.5
    )
      continue;
    // All values may lose the same prefix or unit.
    const missing = new Set(texts.map(missingFrom));
    if (missing.size > 1) suspects.add(place);
  }
  return ({ before }) =>
    before.leaves.flatMap((leaf): Suspicion[] => {
      const { place, value, links } = leaf;
      const isFree =
        links.length > 0 && links.every(({ now }) => isFreeText(now.place, now.value) || now.place.mayHold(value));
      if (!suspects.has(place) || !isFree || /^\s*[[{]/.test(String(value)) || missingFrom(leaf) === "") return [];
      const sized = (text: unknown): string =>
        String(text).length > 50 ? `a text of ${[...String(text)].length} characters` : shown(text);
      const result = links
        .slice(0, 5)
        .map(({ now }) => sized(now.value))
        .join(" and ");
      return [
        { kind: "cut", place, message: `At ${place.pointer}, ${sized(value)} becomes ${result}. Keep all of it.` },
      ];
    });
};
