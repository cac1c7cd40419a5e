import { isObject, stringify, type JsonObject } from "../../engine/json/value.js";
import { canonical, isDistinctive } from "../losses/spelling.js";
import type { Link } from "./ways.js";
import type { Place, Places } from "./place.js";

/** The document itself, an item of a list, an entry of a map or a level of a recursion. No place occurs twice in one. */
export interface Item {
  readonly place: Place;
  readonly key: string | number;
  readonly value: unknown;
  /** The list or object that holds it. */
  readonly holder: unknown;
  readonly parent: Item | undefined;
  readonly leaves: Map<Place, Leaf>;
  readonly items: Item[];
  /** In a result, the item of the input that it was made from. */
  origin?: Item;
}

/** A string, number, boolean, null, empty list or object, the key of an entry, or an embedded document. */
export interface Leaf {
  readonly place: Place;
  /** For an embedded document, a text that stands for it. */
  value: unknown;
  readonly embedded: JsonObject | undefined;
  readonly item: Item;
  /** Where it went, or came from. */
  readonly links: Link[];
}

/** A list or an object. */
export interface Container {
  readonly place: Place;
  readonly value: JsonObject | unknown[];
  readonly item: Item;
}

/** A document taken apart. Each list is in the document's order. */
export class Contents {
  readonly top: Item;
  readonly items: Item[] = [];
  readonly leaves: Leaf[] = [];
  readonly containers: Container[] = [];

  constructor(
    readonly document: unknown,
    { top }: Places,
  ) {
    this.top = newItem(top, "", document);
    this.add(document, top, this.top);
  }

  private add(value: unknown, place: Place, item: Item): void {
    if (place.isBookkeeping) return;
    if (place.embeds && isObject(value)) return this.addLeaf(`(a ${place.embeds})`, place, item, value);
    if (!Array.isArray(value) && !isObject(value)) return this.addLeaf(value, place, item);
    this.containers.push({ place, value, item });
    const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
    if (entries.length === 0 && place.parent) this.addLeaf(value, place, item);
    for (const [key, inner] of entries) {
      const child = typeof key === "number" ? place.item(key) : place.member(key);
      const recurs = child.parent !== place && !place.path.includes("*", child.path.length);
      const own = child.isRepeated || recurs ? newItem(child, key, inner, value, item) : item;
      if (own !== item) this.items.push(own);
      if (child.isRepeated && typeof key === "string") this.addLeaf(key, child.key, own);
      this.add(inner, child, own);
    }
  }

  private addLeaf(value: unknown, place: Place, item: Item, embedded?: JsonObject): void {
    const leaf = { place, value, embedded, item, links: [] };
    this.leaves.push(leaf);
    item.leaves.set(place, leaf);
  }
}

function newItem(place: Place, key: string | number, value: unknown, holder?: unknown, parent?: Item): Item {
  const item: Item = { place, key, value, holder, parent, leaves: new Map(), items: [] };
  parent?.items.push(item);
  return item;
}

/** One document before and after a step. */
export interface Case {
  before: Contents;
  after: Contents;
}

const spelled = (value: unknown): string => canonical(typeof value === "string" ? value.trim() : stringify(value));
const balances = new WeakMap<Case, Map<string, number>>();

/** Whether a result holds a value as often as its input did, wherever that may be. */
export function isStillThere(example: Case, value: unknown): boolean {
  let balance = balances.get(example);
  if (!balance) {
    balances.set(example, (balance = new Map<string, number>()));
    for (const [{ leaves }, sign] of [
      [example.before, -1],
      [example.after, 1],
    ] as const)
      for (const text of leaves.map((it) => spelled(it.value))) balance.set(text, (balance.get(text) ?? 0) + sign);
  }
  return (balance.get(spelled(value)) ?? 0) >= 0;
}

/** Whether it is a text that the step has made, and not just passed on. */
export const isMadeText = ({ value, links }: Leaf): boolean =>
  typeof value === "string" && links[0]?.flow.rule.kind !== "same";

const madeTexts = new WeakMap<Contents, string>();

/** Whether a value stands inside a text that the step has made. */
export function isInText({ after }: Case, value: unknown): boolean {
  const made =
    madeTexts.get(after) ?? after.leaves.flatMap((it) => (isMadeText(it) ? `${String(it.value)}\0` : [])).join("");
  madeTexts.set(after, made);
  return made !== "" && (made.includes(String(value)) || made.includes(stringify(value)));
}

/** An item and those around it, from the inside out. */
export function outward(item: Item | undefined): Item[] {
  return item ? [item, ...outward(item.parent)] : [];
}

/** The items inside one, at any depth. Those for which `ends` holds are not looked into. */
export function inward({ items }: Item, ends: (item: Item) => boolean = () => false): Item[] {
  return items.flatMap((item) => (ends(item) ? item : [item, ...inward(item, ends)]));
}

/** Whether a value says nothing, so that nothing is lost with it. */
export function isEmpty(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0;
  return value === null || (isObject(value) && Object.keys(value).length === 0);
}

/** Whether a value is too unusual to turn up elsewhere by chance. */
export const isTelling = (value: unknown): boolean => !isEmpty(value) && isDistinctive(value);

/** Whether `||` or `if` takes it for a value that is missing. */
export function isFalsy(value: unknown): boolean {
  return value === 0 || value === "" || value === false || value === null;
}
