import type { Kind } from "../reading/json-types.js";
import type { Slot } from "./slot.js";

/** A place in documents, as both versions see it. Places to which the same schemas apply are one, so they form a graph. */
export interface Place {
  /** Where it was met first, with `*` for any item or key. */
  path: string;
  old: Slot;
  now: Slot;
  /** The links that lead here. */
  uses: Link[];
  links: Link[];
  properties: Property[];
  /** It is the document, or one of the same type inside it. */
  isDocument: boolean;
  /** The keys from here to each part of the version marker. */
  markers: string[][];
  /** The runner changes something here: the marker, or an embedded document. */
  runnerChanges?: "marker" | "child";

  renames: Rename[];
  moves: Move[];
  removals: Removal[];
  fills: Fill[];
  decisions: Decision[];
}

/** How to get from a value to those that another place is about. A case stays at the value. */
export type Way =
  | { to: "property"; name: string; oldName?: string }
  | { to: "entries"; pattern?: string; except: { names: string[]; patterns: string[] } }
  | { to: "items"; start: number; end?: number }
  | { to: "case"; tag: string; values: unknown[] };

export type Link = Way & { from: Place; place: Place };

/** A property that either version declares. */
export interface Property {
  holder: Place;
  name: string;
  old?: Slot;
  now?: Slot;
  /** Of an object that only one version has: the place inside it. */
  inner?: Place;
  /** The property that it is in the other version. */
  partner?: Property;
}

export interface Rename {
  from: unknown;
  to: unknown;
}

/** `from` and `to` are keys below the place that has the move. */
export interface Move {
  from: string[];
  to: string[];
  source: Property;
  target: Property;
  grounds: string;
}

export interface Removal {
  name: string;
  /** Its values have been moved out. With `perhaps`, others may be left, and then it stays. */
  emptied?: "surely" | "perhaps";
}

export interface Fill {
  name: string;
  value: unknown;
}

export type Rule = [keyword: string, value: unknown];

/** Which of the values at a place a decision is about. */
export type Concern =
  | { test: "has" | "lacks"; name: string }
  | { test: "has-others"; names: string[]; patterns: string[] }
  | { test: "is"; kinds: Kind[] }
  | { test: "is-among"; values: unknown[] }
  | { test: "breaks"; kind: Kind; /** It breaks some rule of each list. */ rules: Rule[][] };

/** What the schemas do not settle. */
export interface Decision {
  /** The property that it is about, if not the place itself. */
  name?: string;
  /** The rest of a sentence that starts with the path. */
  problem: string;
  /** Absent where only the new schema's validator can tell. */
  concerns?: Concern;
  /** A move that may be the answer. */
  guess?: Pick<Move, "from" | "to">;
}

export function hasEdits({ renames, moves, removals, fills }: Place): boolean {
  return renames.length + moves.length + removals.length + fills.length > 0;
}

export const placesBelow = ({ links }: Place): Place[] => links.map(({ place }) => place);

/** The property that is all that leads to a place, where there is one. */
export function onlyWayTo({ uses, isDocument }: Place): (Link & { to: "property" }) | undefined {
  const [link] = uses;
  return uses.length === 1 && !isDocument && link?.to === "property" && link.oldName === undefined ? link : undefined;
}
