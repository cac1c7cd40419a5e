import { essence, identities } from "./logic/identities.js";
import type { SchemaObject } from "../linking/linked.js";
import type { Reading } from "../reading/reading.js";

/** Tells whether parts of two linked schemas say the same, whatever their definitions are called. */
export class Sameness {
  private readonly numbers: Map<string, number>[];
  private readonly texts = new Map<SchemaObject, string>();

  /** @param counted the annotations that make a difference too */
  constructor(
    private readonly roots: readonly SchemaObject[],
    private readonly counted?: readonly string[],
  ) {
    this.numbers = identities(roots, counted);
  }

  holds(a: readonly Reading[], b: readonly Reading[]): boolean {
    return this.ofAny(a) === this.ofAny(b);
  }

  /** A text for the values that fit any of the readings. */
  ofAny(readings: readonly Reading[]): string {
    return [...new Set(readings.map((reading) => this.ofReading(reading)))].sort().join("|");
  }

  of(root: SchemaObject, schema: SchemaObject): string {
    const numbers = this.numbers[this.roots.indexOf(root)];
    return essence(schema, (ref) => numbers?.get(ref), this.counted);
  }

  private ofReading({ root, parts, isForbidden }: Reading): string {
    const texts = parts.map((part) => {
      const { $ref: _ref, allOf: _allOf, ...own } = part;
      const text = this.texts.get(part) ?? this.of(root, own);
      this.texts.set(part, text);
      return text;
    });
    return isForbidden ? "false" : [...new Set([...texts, "{}"])].sort().join();
  }
}
