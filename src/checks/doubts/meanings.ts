/* Doubts that names raise: a value goes where another one's name points. */
import { equal } from "../../engine/json/value.js";
import type { Flow } from "../changes/ways.js";
import { areOpposite, likeness } from "../changes/names.js";
import type { Place } from "../changes/place.js";
import { shown } from "../changes/table.js";
import { eachLink, type Detector } from "./suspicion.js";
import { droppedPlacesOf } from "./values.js";

/** Past this many moves, holding each against all others would take too long. */
const MOST_MOVES = 300;

type Move = Flow & { from: Place };

export const crossedValues: Detector = (study) => {
  const { flows } = study;
  const moves = flows
    .filter((it): it is Move => it.from !== undefined && it.from.pointer !== it.to.pointer && !!it.rule.apply)
    .slice(0, MOST_MOVES);
  const rivals = new Map<Flow, Move>();
  for (const [at, move] of moves.entries()) {
    const isCrossed = ({ from, to }: Move): boolean =>
      from !== move.from &&
      likeness(move.from, to) > likeness(move.from, move.to) &&
      likeness(from, move.to) > likeness(from, to);
    const rival = moves.slice(at + 1).find(isCrossed);
    if (rival) rivals.set(move, rival);
  }
  const dropped = droppedPlacesOf(study).slice(0, MOST_MOVES);
  const passedOver = new Map<Flow, Place | undefined>();
  for (const move of moves) {
    const { from, to } = move;
    const isBetter = (it: Place): boolean =>
      likeness(it, to) > likeness(from, to) && it.parts[0]?.type === from.parts[0]?.type;
    if (flows.some((it) => it.from === from && it.to !== to)) passedOver.set(move, dropped.find(isBetter));
  }
  return eachLink(({ flow, old, now }) => {
    const better = passedOver.get(flow);
    if (better) {
      const message = `${flow.to.pointer} is taken from ${flow.from?.pointer}. By its name, it should come from ${better.pointer}, which is dropped.`;
      return { kind: "crossed", message };
    }
    if (
      typeof now.value === "boolean" &&
      old?.value === now.value &&
      flow.rule.kind === "same" &&
      areOpposite(old.place, now.place)
    ) {
      const message = `${old.place.pointer} goes to ${now.place.pointer} as it is. By their names, it should be inverted.`;
      return { kind: "crossed", message };
    }
    const rival = rivals.get(flow);
    if (rival) {
      const both = [flow, rival].map(({ from, to }) => `${from?.pointer} goes to ${to.pointer}`).join(", and ");
      return { kind: "crossed", message: `${both}. By their names, the two are swapped.` };
    }
    const value = flow.rule.kind === "mapped" && flow.from?.name === flow.to.name ? old?.value : undefined;
    const own =
      typeof value === "string" && flow.to.listed?.find((it) => String(it).toLowerCase() === value.toLowerCase());
    if (!own || equal(own, now.value)) return undefined;
    const message = `At ${flow.to.pointer}, ${shown(value)} becomes ${shown(now.value)}, although the new schema has ${shown(own)}.`;
    return { kind: "crossed", message };
  });
};
