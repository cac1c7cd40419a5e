import { formatPointer } from "../../engine/json/pointer.js";
import { listed, shown } from "../diff/changes/describe.js";
import type { Decision, Fill, Link, Move, Place, Removal, Rename } from "./place.js";

/** One thing that a draft does, or leaves undone, in words. */
export interface Remark {
  /** The nearest place in a document that it concerns, with `*` for any item or key. */
  path: string;
  /** A sentence that starts with the path. */
  message: string;
}

export type Edit = Rename | Move | Removal | Fill;

const MOST_PATHS = 100;

/** @param name a property of the place, if it is about one */
export function remark(place: Place, name: string | string[] | undefined, text: string): Remark {
  const path = place.path + formatPointer([name ?? []].flat());
  const cases = casesAbove(place).map(({ tag, values }) => `${tag} is ${listed(values)}`);
  const where = cases.length > 0 ? `, where ${cases.join(" and ")},` : "";
  const isShared = oldPathsOf(place).length > 1 || (place.path === "" && place.uses.some(({ to }) => to !== "case"));
  const others = isShared ? " The same goes for the other uses of that schema." : "";
  return { path, message: `${path || "The document"}${where} ${text}.${others}` };
}

export function decisionInWords(place: Place, { name, problem }: Decision): Remark {
  return remark(place, name, problem);
}

/** The edits of a place, in the order in which they happen. */
export function editsInWords(place: Place): Map<Edit, Remark> {
  const { path, renames, moves, removals, fills } = place;
  return new Map<Edit, Remark>([
    ...renames.map((it) => [it, remark(place, [], `becomes ${shown(it.to)} where it is ${shown(it.from)}`)] as const),
    ...moves.map(
      (it) => [it, remark(place, it.from, `moves to ${path}${formatPointer(it.to)}: ${it.grounds}`)] as const,
    ),
    ...removals.map((it) => {
      const text = it.emptied ? "is deleted once it is empty" : "is deleted: the new schema has no place for it";
      return [it, remark(place, it.name, text)] as const;
    }),
    ...fills.map((it) => [it, remark(place, it.name, `is set to ${shown(it.value)} where it is absent`)] as const),
  ]);
}

/** Where a place stands in old documents. A recursion is followed once. */
export function oldPathsOf(start: Place): string[] {
  const paths = new Set<string>();
  let visits = 0;
  const climb = (place: Place, below: string, passed: Place[]): void => {
    if (passed.includes(place) || ++visits > 100 * MOST_PATHS || paths.size >= MOST_PATHS) return;
    if (place.isDocument && place.path === "") paths.add(below);
    for (const link of place.uses) {
      const [from, keys] = stepBack(link);
      climb(from, formatPointer(keys) + below, [...passed, place]);
    }
  };
  climb(start, "", []);
  return [...paths];
}

function stepBack(link: Link): [Place, string[]] {
  if (link.to === "case") return [link.from, []];
  if (link.to !== "property") return [link.from, [link.to === "items" && link.end ? String(link.start) : "*"]];
  const source = link.from.properties.find(({ name }) => name === link.name)?.partner;
  return source ? [source.holder, [source.name]] : [link.from, [link.name]];
}

function casesAbove({ uses, isDocument }: Place): (Link & { to: "case" })[] {
  const [link] = uses;
  if (!link || uses.length > 1 || isDocument) return [];
  return [...casesAbove(link.from), ...(link.to === "case" ? [link] : [])];
}
