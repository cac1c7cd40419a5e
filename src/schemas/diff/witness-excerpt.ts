import { parsePointer } from "../../engine/json/pointer.js";
import { isObject, member, stringify } from "../../engine/json/value.js";

/** A witness as text, cut at the place that it is about. */
export interface Excerpt {
  before: string;
  /** The member that is refused. Where it is missing, the object that lacks it. */
  place: string;
  after: string;
  /** Whether `…` stands for something. */
  isAbridged: boolean;
}

const LONGEST_PLACE = 200;

/** Beyond `room` characters it leaves out what stands beside the way to the place, and never the place. */
export function excerpt(witness: unknown, pointer: string, room: number): Excerpt {
  const isAbridged = stringify(witness).length > room;
  const found = { before: "", place: "", after: "", isAbridged };
  let [value, label] = [witness, ""];
  for (const key of parsePointer(pointer)) {
    if (member(value, key) === undefined) break;
    const labelOf = (name: string): string => (isObject(value) ? `${JSON.stringify(name)}:` : "");
    const entries = Object.entries(value as object);
    const at = entries.findIndex(([name]) => name === key);
    const beside = (some: [string, unknown][]): string[] =>
      isAbridged && some.length > 0 ? ["…"] : some.map(([name, it]) => labelOf(name) + stringify(it));
    found.before += label + (isObject(value) ? "{" : "[") + [...beside(entries.slice(0, at)), ""].join();
    found.after = ["", ...beside(entries.slice(at + 1))].join() + (isObject(value) ? "}" : "]") + found.after;
    [value, label] = [member(value, key), labelOf(key)];
  }
  const text = stringify(value);
  return {
    ...found,
    place: label + (isAbridged && text.length > LONGEST_PLACE ? `${text.slice(0, LONGEST_PLACE)}…` : text),
  };
}
