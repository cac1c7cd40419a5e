import { equal, isObject, member, stringify } from "../json/value.js";

export function holdsAll(value: unknown, part: unknown): boolean {
  if (!isObject(value) || !isObject(part)) return equal(value, part);
  return Object.keys(part).every((key) => holdsAll(member(value, key), part[key]));
}

/** Finds things by their JSON content. It indexes them only when asked, which most steps never cause. */
export class ByContent<Item> {
  private readonly index = new Map<string, Item[]>();
  private indexed = 0;

  constructor(
    private readonly items: readonly Item[],
    private readonly contentsOf: (item: Item) => unknown[],
  ) {}

  get(content: unknown): Item[] {
    if (this.items.length === 0) return [];
    for (const item of this.items.slice(this.indexed)) for (const it of this.contentsOf(item)) this.list(it).push(item);
    this.indexed = this.items.length;
    return this.list(content);
  }

  private list(content: unknown): Item[] {
    const text = stringify(content, true);
    if (!this.index.has(text)) this.index.set(text, []);
    return this.index.get(text) as Item[];
  }
}
