import { clone } from "../../engine/json/copy.js";
import { valueAt } from "../../engine/json/pointer.js";
import { isObject, member, setMember, type JsonObject } from "../../engine/json/value.js";
import type { Place, Places } from "../changes/place.js";

/** A valid document with something in it that stores hold, and that a generator does not think of. */
export interface Variation {
  kind: "undeclared" | "long" | "repeated" | "deep";
  place: Place;
  document: unknown;
}

export const UNDECLARED_NAME = "notInSchema";

/** The first integer that a double cannot hold, and one as long as the ids of large services. */
const LONG_INTEGERS = [1234567890123456789n, 9007199254740993n];
const FURTHER_LEVELS = 8;
const MOST_TRIES = 3;

interface Node {
  place: Place;
  path: string[];
  value: unknown;
}

type Idea = Pick<Variation, "kind" | "place"> & { path: string[]; value: () => unknown };

/** One variation of each kind for each place, made from the first of these documents that lends itself to it. */
export function* variationsOf(
  documents: Iterable<unknown>,
  places: Places,
  isValid: (document: unknown) => boolean,
): Generator<Variation> {
  const tries = new Map<string, number>();
  for (const original of documents) {
    const nodes = [...nodesIn({ place: places.top, path: [], value: original })];
    for (const { kind, place, path, value } of ideasFor(nodes)) {
      const id = `${kind} ${place.property}`;
      const tried = tries.get(id) ?? 0;
      if (tried >= MOST_TRIES) continue;
      const document = clone(original);
      setMember(valueAt(document, path.slice(0, -1)) as JsonObject, path.at(-1) ?? "", value());
      const holds = isValid(document);
      tries.set(id, holds ? MOST_TRIES : tried + 1);
      if (holds) yield { kind, place, document };
    }
  }
}

function* nodesIn(node: Node): Generator<Node> {
  const { place, path, value } = node;
  if (place.isBookkeeping || place.embeds) return;
  yield node;
  for (const [key, inner] of Array.isArray(value) || isObject(value) ? Object.entries(value) : []) {
    const child = Array.isArray(value) ? place.item(Number(key)) : place.member(key);
    yield* nodesIn({ place: child, path: [...path, key], value: inner });
  }
}

function* ideasFor(nodes: readonly Node[]): Generator<Idea> {
  const firsts = new Map<Place, Node>();
  for (const node of nodes) {
    const { place, path, value } = node;
    // An object with nothing else in it would not show whether it lives on.
    if (isObject(value) && place.names.size > 0 && (!place.parent || Object.keys(value).length > 0)) {
      const extra = place.member(UNDECLARED_NAME);
      if (!extra.isRepeated)
        yield { kind: "undeclared", place: extra, path: [...path, UNDECLARED_NAME], value: () => "Keep me" };
    }
    if (Number.isInteger(value) && place.written.length > 0 && !place.mayHold(0.5) && !place.listed) {
      const long = LONG_INTEGERS.find((it) => place.mayHold(Number(it)));
      if (long) yield { kind: "long", place, path, value: () => long };
    }
    const first = firsts.get(place);
    firsts.set(place, first ?? node);
    if (first?.path.every((key, at) => key === path[at])) {
      yield { kind: "deep", place, path, value: () => nested(first.value, path.slice(first.path.length)) };
    } else if (first && (typeof value === "string" || typeof value === "number") && !place.listed) {
      yield { kind: "repeated", place, path, value: () => first.value };
    }
  }
}

/** A value inside itself, many times over. */
function nested(outer: unknown, path: string[]): unknown {
  let value = clone(outer);
  for (let level = 0; level < FURTHER_LEVELS; level++) {
    const around = clone(outer);
    setMember(path.slice(0, -1).reduce(member, around) as JsonObject, path.at(-1) ?? "", value);
    value = around;
  }
  return value;
}
