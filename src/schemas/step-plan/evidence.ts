import { onlyWayTo, type Place, type Property } from "./place.js";
import type { Sameness } from "../diff/sameness.js";
import type { Slot } from "./slot.js";
import {
  areOpposed,
  differInUnits,
  isCommon,
  isNegative,
  isReworded,
  lookAlike,
  spellingOf,
  unitsIn,
  wordsOf,
} from "./words.js";

/** A property that only one version has, with what it can be recognised by. */
export interface Orphan {
  property: Property;
  slot: Slot;
  spelling: string;
  /** The words of its description, unless a neighbour has the same one. */
  words: string[];
  rules: string;
  /** The places from which properties alone lead to it, the nearest first, each with those keys. */
  above: Map<Place, string[]>;
}

/** What suggests that a property that went is one that came. */
export interface Evidence {
  gone: Orphan;
  come: Orphan;
  /** Enough to move values by, if no other pair has as much. */
  isSure: boolean;
  strength: number;
  grounds: string;
  /** Absent where an array, a map or a shared definition stands between the two. */
  route?: { owner: Place; from: string[]; to: string[] };
}

export function orphanOf(property: Property, rules: Sameness): Orphan {
  const { holder, name } = property;
  const side = property.old ? "old" : "now";
  const slot = property[side] as Slot;
  const { description = "" } = slot;
  const isOwn = !holder.properties.some((it) => it !== property && it[side]?.description === description);
  const above = new Map([[holder, [name]]]);
  for (const [place, keys] of above) {
    const link = onlyWayTo(place);
    if (link) above.set(link.from, [link.name, ...keys]);
  }
  const words = isOwn ? wordsOf(description) : [];
  return { property, slot, spelling: spellingOf(name), words, rules: rules.ofAny(slot.readings), above };
}

/**
 * Position never counts. A schema alone, or a name that is only similar, gives no more than a hint.
 *
 * @param isStock whether other objects have the same property, and keep it
 */
export function weigh(gone: Orphan, come: Orphan, isStock: (gone: Orphan) => boolean): Evidence | undefined {
  const [source, target] = [gone.property, come.property];
  const route = routeOf(gone, come);
  const isBeside = source.holder === target.holder;
  const isJoined = !!route && !isBeside && spellingOf(route.from.join("_")) === spellingOf(route.to.join("_"));
  const sameName = gone.spelling === come.spelling || isJoined;
  const sameText = gone.words.length > 0 && gone.words.join() === come.words.join();
  const sameRules = gone.rules === come.rules;
  const similarName = !sameName && (isBeside || sameRules) && lookAlike(source.name, target.name);
  if (!sameName && !sameText && !similarName && !(isBeside && sameRules)) return undefined;

  const similarText = isReworded(gone.words, come.words);
  const isSure = (): boolean => {
    if (!mayHoldTheSame(gone, come) || isSharedWithStrangers(source)) return false;
    if (!sameName) return sameText && sameRules && gone.words.length >= (isBeside ? 2 : 4) && !swapsHolder(gone, come);
    if (isBeside || isJoined) return true;
    const isVertical = route?.from.length === 1 || route?.to.length === 1;
    if (swapsHolder(gone, come) || (!isVertical && isStock(gone))) return false;
    if (similarText) return true;
    const isContradicted = gone.slot.description !== undefined && come.slot.description !== undefined;
    return !isContradicted && !isCommon(source.name) && (sameRules || isVertical || shareMembers(gone.slot, come.slot));
  };
  const grounds = [
    sameName ? "the same name" : similarName && "a similar name",
    sameText ? "the same description" : similarText && "a similar description",
    sameRules && "the same schema",
  ];
  const strength = 4 * (Number(sameName) + Number(similarText)) + 2 * Number(similarName) + Number(sameRules);
  return { gone, come, isSure: isSure(), strength, grounds: grounds.filter(Boolean).join(", "), route };
}

function shareMembers({ names: a }: Slot, { names: b }: Slot): boolean {
  return 2 * a.filter((name) => b.includes(name)).length > Math.max(a.length, b.length);
}

function routeOf(gone: Orphan, come: Orphan): Evidence["route"] {
  for (const [owner, from] of gone.above) {
    const to = come.above.get(owner);
    if (to) return { owner, from, to };
  }
  return undefined;
}

/** `billing.city` is not `shipping.city` just because the one object went and the other came. */
function swapsHolder({ property: source }: Orphan, { property: target }: Orphan): boolean {
  return source.holder.now.readings.length === 0 && target.holder.old.readings.length === 0;
}

/** Whether objects of another branch may have a value under this name too, which is not this property. */
function isSharedWithStrangers({ holder, name }: Property): boolean {
  return holder.old
    .of("object")
    .some((it) => !it.names.includes(name) && !it.required.includes(name) && !it.property(name).isEmpty);
}

/** A description often stays as it was when `kg` becomes `grams`, or `enabled` becomes `disabled`. */
function mayHoldTheSame(gone: Orphan, come: Orphan): boolean {
  const kinds = gone.slot.kinds.filter((kind) => kind !== "null");
  if (!kinds.every((kind) => come.slot.kinds.includes(kind))) return false;
  if (areOpposed(gone.property.name, come.property.name)) return false;
  const differ = (read: (name: string) => unknown): boolean =>
    gone.spelling !== come.spelling && String(read(gone.property.name)) !== String(read(come.property.name));
  if (kinds.includes("boolean") && differ(isNegative)) return false;
  const changesUnit = differ((name) => unitsIn(wordsOf(name)));
  return !(kinds.includes("number") && (changesUnit || differInUnits(gone.slot.description, come.slot.description)));
}
