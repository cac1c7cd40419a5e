import type { Target } from "../linking/schema-files.js";
import type { Part } from "./graph.js";
import type { Next, PlaceNode, Places } from "../../engine/chain/places.js";

export interface Found {
  /** Empty where the wanted parts apply nowhere. */
  places: Places;
  /** A use that the places leave out, because the schema alone does not say which values it applies to. */
  doubt?: { keyword: string; at: Target };
}

/** Where in a document the wanted parts of a schema's graph apply. */
export function findPlaces(graph: readonly Part[], isWanted: (part: Part) => boolean): Found {
  const wanted = new Set(graph.filter(isWanted));
  const mayLead = leadingTo(wanted, graph, (part) => [...part.certain, ...part.doubtful.map(([, it]) => it)]);
  const [keyword, doubtful] = graph.flatMap((part) => part.doubtful).find(([, part]) => mayLead.has(part)) ?? [];
  const leads = leadingTo(wanted, graph, (part) => part.certain);
  const places = toPlaces(graph, wanted, leads);
  return keyword && doubtful ? { places, doubt: { keyword, at: doubtful.target } } : { places };
}

function leadingTo(goals: Set<Part>, graph: readonly Part[], next: (part: Part) => Part[]): Set<Part> {
  const before = new Map(graph.map((part) => [part, [] as Part[]]));
  for (const part of graph) for (const other of next(part)) before.get(other)?.push(part);
  const found = new Set(goals);
  for (const part of found) for (const other of before.get(part) ?? []) found.add(other);
  return found;
}

/** One node for each set of parts that apply to one value, so that no value is visited twice. */
function toPlaces(graph: readonly Part[], wanted: Set<Part>, leads: Set<Part>): Places {
  const numbers = new Map(graph.map((part, index) => [part, index]));
  const states = new Map<string, { index: number; parts: Part[] }>();
  const nodeFor = (start: (Part | undefined)[]): Next => {
    const found = new Set(start.filter((part): part is Part => !!part && leads.has(part)));
    for (const { conjuncts, branches } of found) {
      for (const other of [...conjuncts, ...branches]) if (leads.has(other)) found.add(other);
    }
    const parts = [...found];
    if (parts.length === 0) return null;
    const key = String(parts.map((part) => numbers.get(part)).sort());
    const state = states.get(key) ?? { index: states.size, parts };
    states.set(key, state);
    return state.index;
  };
  nodeFor([graph[0]]);
  const places: Places = [];
  for (const { parts } of states.values()) {
    const here = parts.some((part) => wanted.has(part));
    places.push({ ...(here && { here }), ...members(parts, nodeFor), ...elements(parts, nodeFor) });
  }
  return places;
}

type NodeFor = (parts: (Part | undefined)[]) => Next;

function members(parts: Part[], nodeFor: NodeFor): PlaceNode {
  const distinct = (names: (part: Part) => Iterable<string>) => [...new Set(parts.flatMap((it) => [...names(it)]))];
  const others = nodeFor(parts.map((part) => part.additionalProperties));
  const patterns = distinct((part) => part.patternProperties.keys())
    .map((pattern): [string, Next] => [
      pattern,
      nodeFor(parts.map((part) => part.patternProperties.get(pattern) ?? part.additionalProperties)),
    ])
    .filter(([, next]) => next !== null || others !== null)
    .sort(([, a], [, b]) => Number(a === null) - Number(b === null));
  const isMap = others !== null || patterns.length > 0;
  const properties = distinct((part) => part.properties.keys())
    .map((name): [string, Next] => [name, nodeFor(parts.flatMap((part) => forMember(part, name)))])
    .filter(([, next]) => next !== null || isMap);
  return {
    ...(properties.length > 0 && { properties }),
    ...(patterns.length > 0 && { patternProperties: patterns }),
    ...(others !== null && { additionalProperties: others }),
  };
}

function forMember(part: Part, name: string): (Part | undefined)[] {
  const matching = [...part.patternProperties].filter(([pattern]) => new RegExp(pattern, "u").test(name));
  const declared = [part.properties.get(name), ...matching.map(([, it]) => it)].filter((it) => !!it);
  return declared.length > 0 ? declared : [part.additionalProperties];
}

function elements(parts: Part[], nodeFor: NodeFor): PlaceNode {
  const length = Math.max(...parts.map((part) => part.prefixItems.length));
  const prefixItems = Array.from({ length }, (_, at) => nodeFor(parts.map((it) => it.prefixItems[at] ?? it.items)));
  const items = nodeFor(parts.map((part) => part.items));
  return { ...(prefixItems.some((next) => next !== items) && { prefixItems }), ...(items !== null && { items }) };
}
