import { isObject } from "./value.js";

/**
 * Notes where a document has the doubles that its text spells in a way of its own, such as `5.0`. Call it before a step
 * can change the document. What it returns tells whether a result has them under the same keys, and nowhere else.
 */
export function watchPlaces(odd: readonly string[], document: unknown): (result: unknown) => boolean {
  const values = new Set(odd.map(Number));
  const placesIn = (value: unknown, name = "", places: string[] = []): string[] => {
    if (typeof value === "number") {
      if (values.has(value)) places.push(`${name}:${value}`);
    } else if (Array.isArray(value)) for (const item of value) placesIn(item, name, places);
    else if (isObject(value)) for (const key in value) placesIn(value[key], key, places);
    return places;
  };
  const before = placesIn(document);
  // Two spellings of one value could change places unseen.
  const isAmbiguous = before.length !== odd.length || values.size !== new Set(odd).size;
  return (result) => !isAmbiguous && placesIn(result).join() === before.join();
}
