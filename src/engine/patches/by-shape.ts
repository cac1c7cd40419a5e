import type { JsonObject } from "../json/value.js";
import type { Edit } from "./visits.js";

/** Objects that are used as maps have ever new keys, and must not make the tree grow without end. */
const MOST_SHAPES = 2000;
const MOST_BRANCHES = 16;

/** A sequence of keys that has been met. */
interface Shape {
  key: string;
  longer: Shape[];
  edit: Edit | undefined;
}

/**
 * Speeds up an edit that looks only at an object's keys and leaves its values alone. For each sequence of keys it
 * generates the object literal that the edit comes to, which is several times as fast as adding key after key.
 */
export function byShape(edit: Edit): Edit {
  const empty: Shape = { key: "", longer: [], edit: undefined };
  let room = MOST_SHAPES;
  return (object, trail) => {
    let shape = empty;
    for (const key in object) {
      const { longer } = shape;
      let index = 0;
      while (index < longer.length && longer[index]?.key !== key) index++;
      if (index === longer.length) {
        if (index === MOST_BRANCHES || room === 0) return edit(object, trail);
        room--;
        longer.push({ key, longer: [], edit: undefined });
      }
      shape = longer[index] as Shape;
    }
    if (shape.edit) return shape.edit(object, trail);
    const result = edit(object, trail);
    shape.edit = result === object ? unchanged : literal(Object.keys(object), edit);
    return result;
  };
}

const unchanged: Edit = (object) => object;

/** Learns where each value goes from an object whose values are its own keys. */
function literal(keys: string[], edit: Edit): Edit {
  const sources: JsonObject = edit(Object.fromEntries(keys.map((key) => [key, key])), []);
  const name = (key: string): string => (key === "__proto__" ? '["__proto__"]' : JSON.stringify(key));
  const members = Object.entries(sources).map(([key, source]) => `${name(key)}:it[${JSON.stringify(source)}]`);
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- keys go in as JSON strings, and stay text
  return new Function("it", `return {${members.join(",")}}`) as Edit;
}
