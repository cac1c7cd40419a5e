import { isObject, setMember, type JsonObject } from "../json/value.js";
import type { Next, PlaceNode, Places } from "./places.js";

/** The keys that lead to the value being visited. It changes as the walk goes on. */
export type Trail = (string | number)[];

/** Returns the value, or one to take its place. */
export type Visit = (value: unknown, trail: Trail) => unknown;

export type Walker = (places: Places, act: Visit) => Visit;

/** A function that calls `act` once for each of the places in a document, the innermost first. */
export function walker(places: Places, act: Visit): Visit {
  const below = (holder: JsonObject, key: string | number, next: Next | undefined, trail: Trail): void => {
    if (typeof next !== "number") return;
    const value = holder[key];
    trail.push(key);
    const result = (visits[next] as Visit)(value, trail);
    trail.pop();
    if (result !== value) setMember(holder, key as string, result);
  };

  function visitor(node: PlaceNode): Visit {
    const { here, properties = [], patternProperties = [], additionalProperties, prefixItems, items } = node;
    const named = new Map(properties);
    const patterns = patternProperties.map(([pattern, next]) => [new RegExp(pattern, "u"), next] as const);
    const isMap = patterns.length > 0 || additionalProperties !== undefined;
    const isList = prefixItems !== undefined || items !== undefined;
    if (here && !isMap && !isList && named.size === 0) return act;
    const nextFor = (key: string): Next | undefined =>
      named.has(key) ? named.get(key) : (patterns.find(([it]) => it.test(key)) ?? [key, additionalProperties])[1];
    return (value, trail) => {
      if (isObject(value)) {
        if (isMap) for (const key of Object.keys(value)) below(value, key, nextFor(key), trail);
        else for (const [key, next] of properties) if (Object.hasOwn(value, key)) below(value, key, next, trail);
      } else if (isList && Array.isArray(value)) {
        for (let index = 0; index < value.length; index++) {
          const next = prefixItems && index < prefixItems.length ? prefixItems[index] : items;
          below(value as unknown as JsonObject, index, next, trail);
        }
      }
      return here ? act(value, trail) : value;
    };
  }

  const visits = places.map(visitor);
  return visits[0] ?? ((value) => value);
}
