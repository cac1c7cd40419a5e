import { equal, isObject, member, setMember, stringify, type JsonObject } from "../../engine/json/value.js";

/**
 * The chain tells which embedded documents a step has upgraded, and which it has left, by their identity. That does
 * not cross a pipe, so this finds the input's own objects again by their content.
 */
export class Originals {
  private readonly byText = new Map<string, JsonObject[]>();

  constructor(private readonly input: unknown) {
    this.index(input);
  }

  /** An object of the input that equals `copy`, each once; failing that, the copy. */
  take(copy: unknown): unknown {
    const alike = this.byText.get(stringify(copy, true)) ?? [];
    return (alike.length > 1 ? alike.shift() : alike[0]) ?? copy;
  }

  /** A step's result, with the input's own objects wherever one stands unchanged in its place. */
  restoreIn(result: unknown, original = this.input): unknown {
    if (original === null || !(isObject(result) || Array.isArray(result))) return result;
    if (isObject(result) && equal(result, original)) return original;
    for (const [key, item] of Object.entries(result)) {
      setMember(result as JsonObject, key, this.restoreIn(item, member(original, key) ?? null));
    }
    return result;
  }

  private index(value: unknown): void {
    if (Array.isArray(value)) return value.forEach((item) => this.index(item));
    if (!isObject(value)) return;
    const text = stringify(value, true);
    const alike = this.byText.get(text);
    if (alike) alike.push(value);
    else this.byText.set(text, [value]);
    this.index(Object.values(value));
  }
}
