import { stringify } from "../../../engine/json/value.js";
import { constrains, mapKeyword } from "../../linking/keywords.js";
import { DEFS, deref, type Schema, type SchemaObject } from "../../linking/linked.js";

/** A schema as text, with no annotations but the `counted` ones, and with each reference spelled by `name`. */
export function essence(schema: Schema, name: (ref: string) => unknown, counted: readonly string[] = []): string {
  const strip = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null) return part;
    const kept = Object.entries(part).flatMap(([keyword, value]: [string, unknown]) => {
      if (keyword === "$ref") return [[keyword, name(value as string)]];
      if (counted.includes(keyword)) return [[keyword, value]];
      return constrains(keyword) ? [[keyword, mapKeyword(keyword, value, strip)]] : [];
    });
    return Object.fromEntries(kept);
  };
  return stringify(strip(schema), true);
}

/**
 * Numbers the targets of references, so that two get the same number when they unfold to the same schema, whatever they
 * are called and however they recur. All start alike, and are told apart until nothing changes.
 */
export function identities(roots: readonly SchemaObject[], counted?: readonly string[]): Map<string, number>[] {
  const refsOf = (root: SchemaObject): string[] => ["#", ...Object.keys(root.$defs ?? {}).map((name) => DEFS + name)];
  let numbers = roots.map(() => new Map<string, number>());
  for (let count = 0; ;) {
    const texts = new Map<string, number>();
    numbers = roots.map((root, side) => {
      const numbered = refsOf(root).map((ref) => {
        const text = essence(deref(root, ref), (inner) => numbers[side]?.get(inner) ?? 0, counted);
        if (!texts.has(text)) texts.set(text, texts.size);
        return [ref, texts.get(text) ?? 0] as const;
      });
      return new Map(numbered);
    });
    if (texts.size === count) return numbers;
    count = texts.size;
  }
}
