import type { Sameness } from "../diff/sameness.js";
import { subschemas } from "../linking/keywords.js";
import type { Schema } from "../linking/linked.js";
import { isPart, namedIn } from "../reading/part.js";
import { reach } from "../reading/walks.js";
import { orphanOf, weigh, type Evidence, type Orphan } from "./evidence.js";
import type { Move, Place, Property } from "./place.js";

/** The properties that only one version has and that no move has taken, also inside objects that are such. */
export function orphansIn(places: readonly Place[]): Property[] {
  return places
    .flatMap(({ properties }) => properties)
    .filter(({ old, now, partner }) => !(old && now) && !partner)
    .flatMap((property) => [property, ...orphansIn(property.inner ? [property.inner] : [])]);
}

/** Whether a move takes something out of, or puts something into, an object that only one version has. */
export function holdsPartner({ inner }: Property): boolean {
  return inner?.properties.some((it) => it.partner !== undefined || holdsPartner(it)) ?? false;
}

/** All that speaks for any property that went being any that came, the strongest first. */
export function weighAll(places: readonly Place[], rules: Sameness): Evidence[] {
  const orphans = orphansIn(places)
    .filter((it) => !holdsPartner(it))
    .map((it) => orphanOf(it, rules));
  const [gone, come] = [orphans.filter((it) => it.property.old), orphans.filter((it) => it.property.now)];
  const [root] = places.flatMap(({ old }) => old.readings.map((it) => it.root));
  const parts = reach([root].filter(isPart), (part) =>
    subschemas(part)
      .map(([, it]) => it as Schema)
      .filter(isPart),
  );
  const isStock = ({ property: { name }, slot: { description } }: Orphan): boolean => {
    const declared = parts.map((it) => namedIn(it, name)).filter((it) => isPart(it) && it.description === description);
    return (
      declared.length > gone.filter((it) => it.property.name === name && it.slot.description === description).length
    );
  };
  return gone.flatMap((a) => come.flatMap((b) => weigh(a, b, isStock) ?? [])).sort((a, b) => rank(b) - rank(a));
}

/** Of pairs with the same evidence, one within a smaller part of the document comes first. */
function rank({ strength, route }: Evidence): number {
  return strength * 1000 + (route?.owner.path.split("/").length ?? 0);
}

/** Makes a move of each sure pair whose two halves have no other that is as good, and returns those. */
export function pairOrphans(evidence: readonly Evidence[]): Move[] {
  const sure = evidence.filter((it) => it.isSure);
  const isRival = (a: Evidence, b: Evidence): boolean => a !== b && (a.gone === b.gone || a.come === b.come);
  const unrivalled = sure.filter((pair) => !sure.some((it) => isRival(it, pair) && rank(it) >= rank(pair)));
  const length = ({ route }: Evidence): number => (route ? route.from.length + route.to.length : 0);
  // An object that moves takes its properties along, so the outer ones go first.
  return unrivalled
    .sort((a, b) => length(a) - length(b))
    .flatMap(({ gone, come, route, grounds }) => {
      if (!route || isTaken(gone) || isTaken(come)) return [];
      const [source, target] = [gone.property, come.property];
      [source.partner, target.partner] = [target, source];
      const move = { from: route.from, to: route.to, source, target, grounds };
      route.owner.moves.push(move);
      return move;
    });
}

function isTaken({ property, above }: Orphan): boolean {
  const around = [...above].map(([place, [name]]) => place.properties.find((it) => it.name === name));
  return holdsPartner(property) || around.some((it) => it?.partner);
}
