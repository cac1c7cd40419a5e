import type { Failure } from "../errors/error.js";
import type { Facts } from "./facts.js";

/** A `Map` holds at most 2^24 entries. */
const SHARD_SIZE = 8_000_000;

/** Which document first had each key. */
class Owners {
  private readonly shards = [new Map<string, string>()];

  of(key: string): string | undefined {
    for (const shard of this.shards) if (shard.has(key)) return shard.get(key);
    return undefined;
  }

  add(key: string, document: string): void {
    if ((this.shards[0]?.size ?? 0) >= SHARD_SIZE) this.shards.unshift(new Map());
    this.shards[0]?.set(key, document);
  }
}

/** Checks what holds only across documents. It keeps their keys and unresolved references, and nothing else of them. */
export class CrossCheck {
  /** By space, then by index. */
  private readonly owners = new Map<string, Map<string | undefined, Owners>>();
  private readonly waiting: [document: string, ...Facts["references"][number]][] = [];

  /** @param complete whether all documents that could be referred to are among those added */
  constructor(private readonly complete = false) {}

  /** The failures that show once this document is among those added. Call it in the order of the source. */
  add(document: string, { space, claims, references, failures }: Facts): Failure[] {
    const found = failures.map((failure): Failure => ({ key: document, ...failure }));
    for (const [key, pointer, index] of claims) {
      const owners = this.ownersIn(space, index);
      const first = owners.of(key);
      if (first === undefined) owners.add(key, document);
      else found.push({ key: document, code: "DUPLICATE_KEY", pointer, message: clash(first, document, key, index) });
    }
    for (const reference of references) if (!this.resolves(reference)) this.waiting.push([document, ...reference]);
    return found;
  }

  /** The references that no document answered. */
  *finish(): Generator<Failure> {
    for (const [document, key, pointer, target] of this.waiting) {
      if (!this.covers(target) || this.resolves([key, pointer, target])) continue;
      const message = `${pointer} refers to the key ${key} of ${target}, which no document has. Add it, or mend the reference.`;
      yield { key: document, code: "BROKEN_REFERENCE", pointer, message };
    }
  }

  /** A sentence for each type that is referred to, but of which the source has no document. */
  get notes(): string[] {
    const absent = new Set(this.waiting.map(([, , , target]) => target).filter((target) => !this.covers(target)));
    return [...absent].map((type) => `References to ${type} were not checked: the source holds no ${type} with a key.`);
  }

  private covers(space: string): boolean {
    return this.complete || this.owners.get(space)?.has(undefined) === true;
  }

  private resolves([key, , target]: Facts["references"][number]): boolean {
    return this.owners.get(target)?.get(undefined)?.of(key) !== undefined;
  }

  private ownersIn(space: string, index: string | undefined): Owners {
    const indexes = this.owners.get(space) ?? new Map<string | undefined, Owners>();
    const owners = indexes.get(index) ?? new Owners();
    this.owners.set(space, indexes.set(index, owners));
    return owners;
  }
}

function clash(first: string, second: string, key: string, index: string | undefined): string {
  const what = index === undefined ? `the key ${key}` : `${key} in the unique index "${index}"`;
  return `${first} and ${second} both have ${what}. Change or remove one of them, or mend the step that made them alike.`;
}
