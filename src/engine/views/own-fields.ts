import { isObject, setMember, type JsonObject } from "../json/value.js";
import type { Next } from "../chain/places.js";

/** As a node of places, but null keeps a value whole, and a member that no key covers is not the version's own. */
export interface OutlineNode {
  properties?: [name: string, next: Next][];
  patternProperties?: [pattern: string, next: Next][];
  additionalProperties?: Next;
  prefixItems?: Next[];
  items?: number;
}

/** The fields that a version declares. Node 0 stands for the document. */
export type Outline = OutlineNode[];

/** A function that leaves out what the outline does not declare. Its result shares parts with its argument. */
export function ownFields(outline: Outline): (document: JsonObject) => JsonObject {
  const pick = (value: unknown, next: Next | undefined): unknown => {
    const picker = typeof next === "number" && pickers[next];
    return picker ? picker(value) : value;
  };
  const pickers = outline.map(
    ({ properties, patternProperties = [], additionalProperties, prefixItems = [], items }) => {
      const named = new Map(properties);
      const patterns = patternProperties.map(([pattern, next]) => [new RegExp(pattern, "u"), next] as const);
      return (value: unknown): unknown => {
        if (Array.isArray(value))
          return value.map((item, at) => pick(item, at < prefixItems.length ? prefixItems[at] : items));
        if (!isObject(value)) return value;
        const own: JsonObject = {};
        for (const key in value) {
          const next = named.has(key)
            ? named.get(key)
            : (patterns.find(([it]) => it.test(key)) ?? [key, additionalProperties])[1];
          if (next !== undefined) setMember(own, key, pick(value[key], next));
        }
        return own;
      };
    },
  );
  return (document) => pick(document, 0) as JsonObject;
}
