import type { Shape } from "../part.js";

/**
 * Gives equal values the same number.
 * The order of keys does not count, but how a number is spelled does, and whether a word is bare.
 */
export class Contents {
  private readonly byText = new Map<string, number>();
  private readonly known = new Map<Shape, number>();

  of(shape: Shape): number {
    let content = this.known.get(shape);
    if (content === undefined) {
      const text = this.describe(shape);
      content = this.byText.get(text) ?? this.byText.size;
      this.byText.set(text, content);
      this.known.set(shape, content);
    }
    return content;
  }

  same(a: Shape, b: Shape): boolean {
    return this.of(a) === this.of(b);
  }

  private describe({ kind, members, value, json, isBare }: Shape): string {
    if (kind === "scalar") return typeof value === "string" ? `${isBare ? ":" : '"'}${value}` : json;
    if (kind === "array") return `[${members.map((it) => this.of(it)).join()}`;
    const entries = members.map((it) => `${JSON.stringify(it.key)}${this.of(it)}`);
    return `{${entries.sort().join()}`;
  }
}
