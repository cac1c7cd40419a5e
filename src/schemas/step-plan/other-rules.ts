import { inclusion, type Side } from "../diff/inclusion.js";
import { standalone } from "../linking/standalone.js";
import type { Reading } from "../reading/reading.js";
import { reach } from "../reading/walks.js";
import { shown } from "../diff/changes/describe.js";
import { hasEdits, placesBelow, type Place } from "./place.js";
import type { Sameness } from "../diff/sameness.js";
import type { Slot } from "./slot.js";

const KEYWORDS = ["not", "propertyNames", "contains", "minContains", "maxContains", "unevaluatedItems"];

/**
 * Looks for documents that trip over what cannot be followed value by value: conditions, negations, and unions that no
 * tag divides. Where the step changes nothing at or below a place, the solver answers. Elsewhere each rule that is new
 * counts. The deepest places go first, so that a cause is named once.
 */
export function settleOtherRules(places: readonly Place[], rules: Sameness, versionAt: readonly string[]): void {
  const isRecursive = places.some((it) => it.isDocument && it.uses.length > 0);
  for (const place of places.toReversed()) {
    const { old, now, path, links, decisions } = place;
    if (links.some(({ to }) => to === "case") || rules.holds(old.readings, now.readings) || now.readings.length === 0)
      continue;
    const had = intricacies(old, rules);
    const has = intricacies(now, rules);
    const isLoose = place.properties.some((it) => !it.now && now.admits(it.name));
    if (has.size === 0 && !isLoose) continue;
    const isLeftAsItIs = (it: Place): boolean =>
      !hasEdits(it) &&
      it.decisions.length === 0 &&
      !it.properties.some(({ partner }) => partner) &&
      (!it.runnerChanges || (it.runnerChanges === "marker" && path === "" && !isRecursive));
    if (reach([place], placesBelow).every(isLeftAsItIs)) {
      const options = { declaredOnly: true, versionAt: path === "" ? versionAt : [] };
      const result = inclusion(sideOf(old), sideOf(now), options);
      if (result.verdict === "breaking")
        decisions.push({
          problem: `no longer allows some values, such as ${shown(result.witness)} (${result.reason})`,
        });
      if (result.verdict !== "unknown") continue;
    }
    const news = new Set([...has].flatMap(([text, words]) => (had.has(text) ? [] : words)));
    if (news.size > 0) decisions.push({ problem: `has new or changed rules in ${[...news].join(" and ")}` });
  }
}

/** Each such rule as a text, with what to call it. */
function intricacies(slot: Slot, rules: Sameness): Map<string, string> {
  const own = (value: Reading): [string, string][] => {
    const written = [
      ...KEYWORDS.flatMap((keyword) => value.all(keyword).map((it) => [keyword, { [keyword]: it }] as const)),
      ...value
        .all("unevaluatedProperties")
        .flatMap((it) => (it ? [["unevaluatedProperties", { not: it }] as const] : [])),
      ...value.forks.map((fork) => {
        const test = fork.keyword === "if" ? fork.test : "property" in fork ? { required: [fork.property] } : true;
        return [fork.keyword, { if: test ?? true, anyOf: fork.branches }] as const;
      }),
    ];
    return written.map(([keyword, schema]) => [keyword + rules.of(value.root, schema), `"${keyword}"`]);
  };
  const objects = slot.of("object");
  const isUnion = objects.length > 1 || slot.of("array").length > 1;
  return new Map([
    ...slot.alternatives.flatMap(own),
    ...slot.patterns.map((pattern): [string, string] => [`pattern ${pattern}`, '"patternProperties"']),
    ...(isUnion ? objects.map((it) => it.required.toSorted()).concat([[]]) : []).map((names): [string, string] => [
      `alternative ${names.join()}`,
      "its alternatives",
    ]),
  ]);
}

function sideOf({ readings }: Slot): Side {
  const anyOf = readings.map(({ written }) => ({ allOf: [{}, ...written] }));
  return { name: "A schema", schema: standalone(readings[0]?.root ?? {}, { anyOf }) };
}
