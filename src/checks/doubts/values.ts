/* Doubts about single values: where a rule that holds for the others breaks. */
import { groupBy } from "../../engine/group-by.js";
import { equal } from "../../engine/json/value.js";
import { isEmpty, isFalsy, isMadeText, type Leaf } from "../changes/contents.js";
import { spread, type Flow } from "../changes/ways.js";
import { best, share } from "../changes/groups.js";
import { scopeOf } from "../changes/origins.js";
import type { Place } from "../changes/place.js";
import type { Study } from "../changes/study.js";
import { shown } from "../changes/table.js";
import type { Detector, Suspicion } from "./suspicion.js";

/** The places that hold something, of which nothing is in any result. */
export function droppedPlacesOf(study: Study): Place[] {
  const isDropped = (leaves: Leaf[]): boolean =>
    leaves.every(({ links }) => links.length === 0) && leaves.some(({ value }) => !isEmpty(value));
  return [...study.olds].flatMap(([place, leaves]) => (isDropped(leaves) ? place : []));
}

/** The loss report is silent on all below a pointer in `consumes`. */
export const droppedValues: Detector = (study) => {
  const isWanted = ({ pointer }: Place): boolean =>
    study.passage.to.at(pointer).written.some((it) => it !== false) &&
    !study.flows.some(({ to }) => to.pointer === pointer);
  const places = new Set(droppedPlacesOf(study).filter(isWanted));
  const outermost = (place: Place): Place =>
    place.parent?.parent && isGone(place.parent) ? outermost(place.parent) : place;
  const isGone = ({ pointer }: Place): boolean =>
    !study.flows.some(({ from }) => from?.pointer.startsWith(`${pointer}/`));
  return ({ before }) =>
    before.leaves.flatMap((leaf): Suspicion[] => {
      if (!places.has(leaf.place) || isEmpty(leaf.value)) return [];
      const place = outermost(leaf.place);
      return [
        {
          kind: "dropped",
          place,
          message: `${place.pointer} is dropped, although the new schema still has it. Pass it on.`,
        },
      ];
    });
};

export const falsyValues: Detector = (study) => {
  const flowsFrom = groupBy(study.flows, (it) => it.from);
  const follows = ({ links }: Leaf): boolean => links.some(({ flow }) => flow.rule.apply !== undefined);
  const rules = new Map<Place, Flow>();
  for (const [place, leaves] of study.olds) {
    const flow = best(flowsFrom.get(place) ?? [], (it) => (it.rule.apply ? it.links.length : -Infinity));
    const usual = share(
      leaves.filter(({ value }) => !isFalsy(value) && !isEmpty(value)),
      follows,
    );
    const falsy = [
      ...groupBy(
        leaves.filter(({ value }) => isFalsy(value)),
        (it) => it.value,
      ).values(),
    ];
    const always = falsy.some((alike) => alike.length >= 3 && !alike.some(follows));
    if (flow && (usual >= 0.98 || (usual >= 0.7 && always))) rules.set(place, flow);
  }
  return ({ before, after }) => {
    const madeFrom = groupBy(after.leaves, (it) => scopeOf(it.item));
    return before.leaves.flatMap((leaf): Suspicion[] => {
      const { place, value, links } = leaf;
      const blank =
        value === "" &&
        !place.isRepeated &&
        links.some(
          ({ flow, now }) => flow.rule.kind === "part" && Array.isArray(now.item.holder) && flow.to.isRepeated,
        );
      if (blank)
        return [
          {
            kind: "falsy",
            place,
            message: `At ${place.pointer}, "" becomes a list with one empty item. Give it none.`,
          },
        ];
      const flow = isFalsy(value) && !follows(leaf) && !place.isRepeated ? rules.get(place) : undefined;
      if (!flow) return [];
      const found = madeFrom.get(leaf.item)?.find((it) => it.place === flow.to);
      const expected = value === null ? null : flow.rule.apply?.(value);
      const isImplied = !found && (value === null || flow.to.parts.some((part) => equal(part.default, expected)));
      const isFilled = value === null && flow.rule.kind === "same";
      if (
        expected === undefined ||
        isImplied ||
        isFilled ||
        equal(found?.value, expected) ||
        !flow.to.mayHold(expected)
      )
        return [];
      const outcome = found ? `becomes ${shown(found.value)}` : "is dropped";
      const advice = value === null ? "Test for null first." : "Test for undefined, as ?? does, and not with || or if.";
      const message = `At ${place.pointer}, ${shown(value)} ${outcome}, where the rule for other values gives ${shown(expected)}. ${advice}`;
      return [{ kind: "falsy", place, message }];
    });
  };
};

export const roundedNumbers: Detector = () => (example) =>
  example.before.leaves.flatMap(({ place, value, links }) =>
    links.flatMap(({ flow: { rule, to }, now }): Suspicion[] => {
      const exact = rule.kind === "scaled" && !links.some((it) => it.flow.rule.kind === "same") && rule.apply?.(value);
      if (typeof exact !== "number" || Math.abs(exact - Number(now.value)) <= 1e-9 * Math.abs(exact)) return [];
      // Nobody wants all the digits of a third.
      const isExact = String(exact).length <= 10 && !String(exact).includes("e");
      if (!isExact || typeof now.value !== "number" || !to.mayHold(exact)) return [];
      const message = `At ${place.pointer}, ${shown(value)} becomes ${shown(now.value)}, although ${to.pointer} can hold ${exact}. See how the step rounds.`;
      return [{ kind: "rounded", place, message }];
    }),
  );

/** Numbers that are rewritten in another way than most at their place, without need. */
export const strayNumbers: Detector = ({ flows }) => {
  const rules = groupBy(
    flows.filter(({ rule, links }) => rule.apply && links.length >= 5),
    (it) => it.from,
  );
  return ({ before }) =>
    before.leaves.flatMap(({ place, value, links }): Suspicion[] => {
      const [link] = links;
      const isStray =
        typeof value === "number" && value !== 0 && links.length === 1 && link?.flow.rule.kind === "rewritten";
      const flow = isStray && rules.get(place)?.find(({ to }) => to === link.now.place);
      const expected = flow && flow.rule.apply?.(value);
      if (!flow || typeof expected !== "number" || !flow.to.mayHold(expected)) return [];
      const message = `At ${place.pointer}, ${value} becomes ${shown(link.now.value)}, where the rule for other values gives ${expected}. See what sets it apart.`;
      return [{ kind: "partly", place, message }];
    });
};

export const otherDefaults: Detector =
  () =>
  ({ after }) =>
    after.leaves.flatMap(({ place, value, links }): Suspicion[] => {
      const defaults = links[0]?.flow.rule.kind === "filled" ? place.parts.filter((part) => "default" in part) : [];
      if (defaults.length === 0 || defaults.some((part) => equal(part.default, value))) return [];
      const message = `${place.pointer} is filled with ${shown(value)}, and the new schema's default is ${shown(defaults[0]?.default)}.`;
      return [{ kind: "default", place, message }];
    });

const NO_TEXT = /\b(?:undefined|null|NaN)\b|\[object Object\]|Invalid Date/;

export const garbledTexts: Detector =
  () =>
  ({ before, after }) =>
    spread(after.leaves.filter((it) => isMadeText(it) && NO_TEXT.test(String(it.value)))).flatMap(
      ({ place, value }): Suspicion[] => {
        const [word] = (!/^\s*[[{]/.test(String(value)) && NO_TEXT.exec(String(value))) || [];
        if (
          !word ||
          place.listed ||
          before.leaves.some((it) => typeof it.value === "string" && it.value.includes(word))
        )
          return [];
        const message = `${place.pointer} becomes ${shown(value)}: a value that is missing, or no text, was made into text. Test for it first.`;
        return [{ kind: "garbled", place, message }];
      },
    );
