import { isObject, member, stringify, type JsonObject } from "./value.js";

/**
 * In the shape of a result, what is known of each number: its text, or `true` where a step may have worked it out anew,
 * so that it is spelled as before only in its old place.
 */
export type Spellings = JsonObject;

/**
 * To a step `1.0` and `1` are one value, so its result cannot tell which went where, or whether a `1` is its own. But
 * it can be given the document again with another number, a tracer, for each odd spelling, and those show the way.
 */
export class Tracers {
  readonly #tracers = new Map<string, number>();
  /** How many more of each tracer went in than have come out. */
  readonly #missing = new Map<string, number>();
  readonly #byValue = new Map<number, string[]>();

  constructor(spellings: readonly string[]) {
    for (const spelling of new Set(spellings)) {
      const value = Number(spelling);
      const twins = [...(this.#byValue.get(value) ?? []), spelling];
      this.#byValue.set(value, twins);
      // A whole number stays whole and near, so that a loop which counts it down still ends.
      this.#tracers.set(spelling, value + twins.length * (value < 0 ? -1 : 1) * Math.max(1, Math.abs(value) / 2 ** 40));
    }
  }

  /** The number to put in place of one that is spelled so. */
  for(spelling: string): number | undefined {
    this.#count(spelling, 1);
    return this.#tracers.get(spelling);
  }

  /** @param traced what the same steps made of the document with tracers */
  spellingsOf(result: unknown, traced: unknown): Spellings {
    const own: [holder: JsonObject, key: string, value: number][] = [];
    const compare = (value: object, other: unknown): Spellings => {
      const known = Object.create(null) as JsonObject;
      const isList = Array.isArray(value);
      for (const [key, item] of Object.entries(value as JsonObject)) {
        const twin = member(other, key);
        if (isList && !isSameItem(item, twin, value.length === member(other, "length"))) continue;
        if (typeof item === "object" && item) known[key] = compare(item, twin);
        if (typeof item !== "number") continue;
        const spelling = this.#byValue.get(item)?.find((it) => this.#tracers.get(it) === twin);
        if (spelling !== undefined && Object.is(Number(spelling), item)) this.#count((known[key] = spelling), -1);
        else if (twin === item) own.push([known, key, item]);
      }
      return known;
    };
    const known = compare(result as object, traced);
    const isMissing = (spelling: string): boolean => (this.#missing.get(spelling) ?? 0) > 0;
    for (const [holder, key, value] of own) holder[key] = this.#byValue.get(value)?.some(isMissing) || stringify(value);
    return known;
  }

  #count(spelling: string, more: number): void {
    this.#missing.set(spelling, (this.#missing.get(spelling) ?? 0) + more);
  }
}

/** Tracers may have been sorted or filtered otherwise than the numbers that they stand for. */
function isSameItem(item: unknown, twin: unknown, isSameLength: boolean): boolean {
  return (
    isSameLength &&
    (!isObject(item) || Object.entries(item).every(([key, it]) => typeof it !== "string" || it === member(twin, key)))
  );
}
