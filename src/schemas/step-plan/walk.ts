import { formatPointer } from "../../engine/json/pointer.js";
import { constrains, subschemas } from "../linking/keywords.js";
import type { SchemaObject } from "../linking/linked.js";
import { matches } from "../reading/part.js";
import { Reading } from "../reading/reading.js";
import { numbering } from "../reading/walks.js";
import { splitByTag } from "./cases.js";
import type { Move, Place, Property, Way } from "./place.js";
import { Sameness } from "../diff/sameness.js";
import { Slot } from "./slot.js";

/** One of the two versions. */
export interface Version {
  schema: SchemaObject;
  /** The roots of other types' schemas, with the names of those types. The runner converts such documents. */
  embedded?: ReadonlyMap<SchemaObject, string>;
}

const NOTHING = new Slot([]);
/** How many objects that only one version has a moved value is looked for in, one inside the other. */
const DEEPEST_LONE_OBJECT = 3;
const JOINS = ["$ref", "allOf", "anyOf", "oneOf"];

/** Goes through the documents of two versions side by side, and makes a place wherever their schemas differ. */
export class Walk {
  readonly places: Place[] = [];
  readonly root: Place;
  /** What the old schema says of the values that have no place, since nothing happens inside them. */
  readonly passedOver: Slot[] = [];
  private readonly meanings: Sameness;
  private readonly numberOf = numbering();
  private readonly rootParts: SchemaObject[];
  private readonly known = new Map<string, Place>();
  private expanded = 0;

  constructor(
    private readonly old: Version,
    private readonly now: Version,
    private readonly markers: string[][],
  ) {
    this.meanings = new Sameness([old.schema, now.schema], ["default", "description"]);
    const [before, after] = [new Reading(old.schema), new Reading(now.schema)];
    this.rootParts = before.parts.filter((part) => rulesOf(part).length > 0);
    const slots = [new Slot([before]), new Slot([after])] as const;
    this.root = { ...emptyPlace("", ...slots), isDocument: true, markers };
    this.known.set(this.keyOf(...slots), this.root);
    this.places.push(this.root);
    this.expand();
  }

  /** Goes on into the values that these moves take elsewhere. */
  follow(moves: readonly Move[]): void {
    // A move counts on there being one way from its own place to each end, so those places get no further use.
    const onTheWay = new Set<Place>();
    for (const { from, to, source, target } of moves) {
      for (const [{ length }, { holder }] of [
        [from, source],
        [to, target],
      ] as const)
        for (let [place, left] = [holder, length]; left > 1; left--, place = place.uses[0]?.from ?? place)
          onTheWay.add(place);
    }
    for (const [key, place] of this.known) if (onTheWay.has(place)) this.known.delete(key);
    for (const { source, target } of moves)
      this.enter(target.holder, { to: "property", name: target.name, oldName: source.name }, source.old, target.now);
    this.expand();
  }

  private expand(): void {
    for (let place; (place = this.places[this.expanded]); this.expanded++) {
      const both = (kind: "object" | "array"): boolean => [place.old, place.now].every((it) => it.of(kind).length > 0);
      if (both("object") && !this.cases(place)) {
        this.properties(place);
        this.entries(place);
      }
      if (both("array")) this.items(place);
    }
  }

  private cases(place: Place): boolean {
    const earlier = place.uses.flatMap((link) => (link.to === "case" ? link.tag : []));
    const split = splitByTag(place.old, place.now, [...earlier, ...place.markers.flatMap((keys) => keys.slice(0, 1))]);
    if (!split) return false;
    for (const { values, old, now } of split.cases) {
      const inner = { ...emptyPlace(place.path, old, now), markers: place.markers };
      this.places.push(inner);
      link(place, { to: "case", tag: split.tag, values }, inner);
    }
    return true;
  }

  private properties(holder: Place, depth = 0): void {
    for (const name of new Set([...holder.old.names, ...holder.now.names])) {
      const isKept = holder.now.names.includes(name) || holder.now.patterns.some((it) => matches(it, name));
      const old = holder.old.names.includes(name) ? holder.old.property(name, true) : undefined;
      const now = isKept ? holder.now.property(name) : undefined;
      const marker = holder.markers.filter(([key]) => key === name);
      if (marker.some((keys) => keys.length === 1)) {
        holder.runnerChanges ??= "marker";
        continue;
      }
      const property: Property = { holder, name, old, now };
      holder.properties.push(property);
      if (old && now) this.enter(holder, { to: "property", name }, old, now);
      else if (depth < DEEPEST_LONE_OBJECT && (old ?? now)?.names.length) {
        property.inner = emptyPlace(holder.path + formatPointer([name]), old ?? NOTHING, now ?? NOTHING);
        property.inner.markers = marker.map((keys) => keys.slice(1));
        link(holder, { to: "property", name }, property.inner);
        this.properties(property.inner, depth + 1);
      }
    }
  }

  /** Where the patterns differ, a key may fall under other ones than before, and is left alone. */
  private entries(holder: Place): void {
    const { old, now } = holder;
    const names = [...new Set([...old.names, ...now.names, ...holder.markers.flatMap((keys) => keys.slice(0, 1))])];
    for (const pattern of old.patterns) {
      const way = { to: "entries", pattern, except: { names, patterns: [] } } satisfies Way;
      if (now.patterns.includes(pattern)) this.enter(holder, way, old.entries(pattern), now.entries(pattern));
      else this.passedOver.push(old.entries(pattern));
    }
    const except = { names, patterns: [...new Set([...old.patterns, ...now.patterns])] };
    if (now.isClosed) this.passedOver.push(old.entries());
    else if (!old.isClosed) this.enter(holder, { to: "entries", except }, old.entries(), now.entries());
  }

  private items(list: Place): void {
    const length = Math.max(...[list.old, list.now].flatMap((it) => it.of("array")).map((it) => it.tupleLength));
    for (let start = 0; start <= length; start++) {
      const [old, now] = [list.old.item(start), list.now.item(start)];
      // `maxItems` is a rule of the array itself.
      if (now.readings.length === 0) this.passedOver.push(old);
      else this.enter(list, { to: "items", start, ...(start < length && { end: start + 1 }) }, old, now);
    }
  }

  private enter(from: Place, way: Way, old = NOTHING, now = NOTHING): void {
    const isSame = this.meanings.holds(old.readings, now.readings);
    const isCarried = !isSame && this.isCarried(old, now);
    if (isCarried) from.runnerChanges = "child";
    if (isSame || isCarried || old.alternatives.length === 0) return void this.passedOver.push(old);
    const key = this.keyOf(old, now);
    let place = this.known.get(key);
    if (!place) {
      const step = way.to === "property" ? way.name : way.to === "items" && way.end ? way.start : "*";
      place = emptyPlace(from.path + formatPointer([step]), old, now);
      place.isDocument = old.of("object").some(({ parts }) => this.rootParts.every((it) => parts.includes(it)));
      const below = from.markers.filter(([first]) => first === step).map((keys) => keys.slice(1));
      place.markers = place.isDocument ? this.markers : below;
      this.known.set(key, place);
      this.places.push(place);
    }
    link(from, way, place);
  }

  private isCarried(old: Slot, now: Slot): boolean {
    const typesIn = (slot: Slot, { embedded }: Version): (string | undefined)[] =>
      slot.of("object").map(({ parts }) => parts.map((part) => embedded?.get(part)).find((it) => it !== undefined));
    const [had, has] = [typesIn(old, this.old), typesIn(now, this.now)];
    const keepsKinds = old.kinds.every((kind) => now.kinds.includes(kind));
    return keepsKinds && had.length > 0 && had.every((type) => type !== undefined && has.includes(type));
  }

  /** Two uses of a definition are one place, also where each says for itself that it may be null. */
  private keyOf(old: Slot, now: Slot): string {
    const isNested = (part: SchemaObject): boolean =>
      subschemas(part).some(([[keyword = ""]]) => !JOINS.includes(keyword));
    const nests = [old, now].some((slot) => slot.alternatives.some(({ parts }) => parts.some(isNested)));
    const keyOf = ({ parts, forks }: Reading): string => {
      const keys = parts.flatMap((part) => {
        const rules = rulesOf(part).filter((it) => forks.length > 0 || !JOINS.includes(it));
        return rules.length === 0 ? [] : nests && rules.join() === "type" ? String(part.type) : this.numberOf(part);
      });
      return String(keys.length > 0 || nests ? keys.sort() : parts.map(this.numberOf));
    };
    return [old, now].map((slot) => [...new Set(slot.alternatives.map(keyOf))].sort().join("|")).join(" ");
  }
}

const rulesOf = (part: SchemaObject): string[] => Object.keys(part).filter((it) => constrains(it) && it !== "allOf");

function emptyPlace(path: string, old: Slot, now: Slot): Place {
  const work = { renames: [], moves: [], removals: [], fills: [], decisions: [] };
  return { path, old, now, uses: [], links: [], properties: [], isDocument: false, markers: [], ...work };
}

function link(from: Place, way: Way, place: Place): void {
  const made = { ...way, from, place };
  from.links.push(made);
  place.uses.push(made);
}
