import { formatPointer } from "../../engine/json/pointer.js";
import { equal, stringify } from "../../engine/json/value.js";
import { shown } from "../diff/changes/describe.js";
import { standalone } from "../linking/standalone.js";
import { compileValidator } from "../linking/validator.js";
import type { Evidence } from "./evidence.js";
import { holdsPartner } from "./pairing.js";
import { onlyWayTo, type Place, type Property } from "./place.js";
import type { Slot } from "./slot.js";
import { differInUnits, isPluralOf } from "./words.js";

/** What bears on a property from elsewhere in the document. */
export interface Surroundings {
  /** What speaks for the pairs that were not made. */
  hints: readonly Evidence[];
  /** Whether the new version has room that nothing is known to fill, where a value that went may belong. */
  hasVacancy: boolean;
  note: (property: Property, text: string) => void;
}

const MOST_HINTS = 3;

const pathOf = ({ holder, name }: Property): string => holder.path + formatPointer([name]);

/** Works out what becomes of each property of a place, once the moves are known. */
export function settleProperties(place: Place, around: Surroundings): void {
  for (const property of place.properties) {
    const { now, partner, inner } = property;
    const old = property.old ?? partner?.old;
    if (!now && !partner) settleGone(property, around);
    if (!now) continue;
    if (old) compareMeanings(property, old, now, around);
    if (place.now.requires(property.name) && !isAlwaysThere(property)) supply(property, now, old);
    if (inner && !partner && (holdsPartner(property) || inner.markers.length > 0)) settleProperties(inner, around);
  }
}

/** Finds the elements of a tuple that have changed places, which only their descriptions show. */
export function settlePositions({ links }: Place): void {
  const elements = links.flatMap((link) => (link.to === "items" && link.end ? link.place : []));
  for (const { old, now, decisions } of elements) {
    const was = old.description;
    const heir = was !== undefined && was !== now.description && elements.find((it) => it.now.description === was);
    if (!heir || heir.old.description === was) continue;
    const problem = `may mean something else now: its description has gone to ${heir.path}`;
    decisions.push({ problem, concerns: { test: "is", kinds: old.kinds } });
  }
}

function settleGone(property: Property, { hints, hasVacancy, note }: Surroundings): void {
  const { holder, name, inner } = property;
  const decide = (problem: string, guess?: Evidence["route"]): void =>
    void holder.decisions.push({ name, problem, concerns: { test: "has", name }, guess });
  // The runner takes away the objects that held nothing but the old marker.
  if (inner?.markers.length && inner.properties.length === 0) return;
  const isAccepted = holder.now.admits(name);
  const list = holder.properties.find((it) => it.now?.kinds.includes("array") && isPluralOf(it.name, name));
  if (holdsPartner(property)) {
    const isEmptied = isSurelyEmptied(property);
    holder.removals.push({ name, emptied: isEmptied ? "surely" : "perhaps" });
    if (!isEmptied) decide("is gone, and may hold more than what is moved out of it");
  } else if (hasVacancy) {
    const own = hints.filter(({ gone }) => gone.property === property).slice(0, MOST_HINTS);
    const heirs = own.map(({ come, grounds }) => `${pathOf(come.property)} (${grounds})`).join(" or ");
    const route = own[0]?.route;
    decide(
      `is gone, and may have become ${heirs || "something that is new"}`,
      route?.owner === holder ? route : undefined,
    );
  } else if (isAccepted) note(property, "is no longer declared. The new schema still accepts it, so it is kept");
  else if (list) decide(`is gone, and may belong in ${pathOf(list)}`);
  else holder.removals.push({ name });
}

function isSurelyEmptied({ old, inner }: Property): boolean {
  if (!old || !inner || old.kinds.join() !== "object" || !old.isClosed || old.patterns.length > 0) return false;
  return inner.properties.every((it) => it.partner !== undefined || isSurelyEmptied(it));
}

function compareMeanings(property: Property, old: Slot, now: Slot, { note }: Surroundings): void {
  const { holder, name } = property;
  const decide = (problem: string): void =>
    void holder.decisions.push({ name, problem, concerns: { test: "has", name } });
  const [was, is] = [old.description, now.description];
  const heirs = was === is || was === undefined ? [] : holder.properties.filter((it) => it.now?.description === was);
  const [heir] = heirs;
  if (heir && heirs.length === 1 && heir.old?.description !== was && !heir.partner && is !== undefined)
    decide(`may mean something else now: its description has gone to ${pathOf(heir)}`);
  else if (old.kinds.includes("number") && differInUnits(was, is))
    decide(`may have another unit: it was described as ${shown(was)}, and now is as ${shown(is)}`);
  if (equal(old.default, now.default) || holder.now.requires(name) || isAlwaysThere(property)) return;
  const [before, after] = [old.default, now.default].map((it) => (it === undefined ? "none" : shown(it)));
  note(property, `has another default: ${after} in place of ${before}. Documents without it are left so`);
}

/** Whether every object that the step leaves at the holder's place has the property. */
function isAlwaysThere(property: Property): boolean {
  const { holder, name, old, partner, inner } = property;
  if (old) return holder.old.requires(name);
  if (inner && !partner) return inner.markers.length > 0 || inner.properties.some(isAlwaysMovedIn);
  // An object that only one move makes is there only with that value.
  const isOnlyArrival = holder.properties.filter((it) => it.partner !== undefined || holdsPartner(it)).length === 1;
  const isMade = holder.old.readings.length === 0 && holder.markers.length === 0;
  const isMadeByIt = isMade && isOnlyArrival && !isRequiredHolder(holder);
  return partner !== undefined && (isMadeByIt || isAlwaysMovedIn(property));
}

function isRequiredHolder(place: Place): boolean {
  const link = onlyWayTo(place);
  return link?.from.now.requires(link.name) ?? false;
}

function isAlwaysMovedIn({ holder, partner, inner }: Property): boolean {
  if (!partner) return inner?.properties.some(isAlwaysMovedIn) ?? false;
  const around = new Set([holder]);
  for (const place of around) around.add(onlyWayTo(place)?.from ?? place);
  let [place, name] = [partner.holder, partner.name];
  for (let link; place.old.requires(name); [place, name] = [link.from, link.name]) {
    if (around.has(place)) return true;
    link = onlyWayTo(place);
    if (!link || place.old.kinds.join() !== "object") break;
  }
  return false;
}

/** Gives a property that is newly required the one value that the schemas suggest, if they do. */
function supply(property: Property, now: Slot, old: Slot | undefined): void {
  const { holder, name } = property;
  // `"const": true` is how a schema asks for a consent, which no step can give.
  const isFixed = now.values.length === 1 && now.values[0] !== true && now.alternatives.every((it) => it.values);
  const implied = isFixed ? now.values[0] : holdsPartner(property) ? {} : undefined;
  const value = now.default !== undefined && (implied === undefined || fits(now.default, now)) ? now.default : implied;
  const obstacle = value === undefined ? "it has no default" : obstacleTo(value, now, old);
  if (obstacle === undefined) holder.fills.push({ name, value });
  else {
    const problem = `is now required, and ${value === implied && !isFixed ? "it has no default" : obstacle}`;
    holder.decisions.push({ name, problem, concerns: { test: "lacks", name } });
  }
}

function obstacleTo(value: unknown, now: Slot, old: Slot | undefined): string | undefined {
  if (!fits(value, now)) return `its default ${shown(value)} is not valid`;
  if (old?.default !== undefined && !equal(old.default, value))
    return `its absence meant ${shown(old.default)}, while the new schema suggests ${shown(value)}`;
  // A linked schema holds doubles.
  const mayBeRounded = /\d{16}|e\+\d/.test(stringify(value).replace(/"(?:\\.|[^"\\])*"|\./g, ""));
  return mayBeRounded ? "its default has a number that is too long to be copied exactly" : undefined;
}

function fits(value: unknown, { readings }: Slot): boolean {
  return readings.every(({ root, written }) => compileValidator(standalone(root, { allOf: [{}, ...written] }))(value));
}
