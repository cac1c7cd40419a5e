import type { Chain } from "../chain/chain.js";
import type { Version } from "../chain/lineage.js";
import { walker } from "../chain/walk.js";
import { formatPointer } from "../json/pointer.js";
import { isObject, type JsonObject } from "../json/value.js";
import type { Embedding } from "./nesting.js";

export interface Child {
  value: JsonObject;
  path: string[];
  /** The version that the schema names for it. */
  version: Version;
}

/** Those of the children that do not stand inside one of `holders`. */
export function outside<Item extends Child>(children: Item[], holders: readonly Child[]): Item[] {
  if (holders.length === 0) return children;
  const taken = new Set(holders.map(({ path }) => formatPointer(path)));
  return children.filter(({ path }) => !path.some((_, end) => taken.has(formatPointer(path.slice(0, end)))));
}

/** Those of the children that do not stand in the place of one of the `others`. */
export function besides(children: Child[], others: readonly Child[]): Child[] {
  if (children.length === 0) return children;
  const taken = new Set(others.map(({ path }) => formatPointer(path)));
  return children.filter(({ path }) => !taken.has(formatPointer(path)));
}

/** The embedded documents of one schema. */
export class Side {
  private readonly walk: (document: unknown) => void;
  private found: [value: JsonObject, path: string[], embedding: Embedding][] = [];

  constructor(private readonly embeddings: Embedding[]) {
    const walks = embeddings.map((embedding) =>
      walker(embedding.places, (value, trail) => {
        if (isObject(value) && trail.length > 0) this.found.push([value, trail.map(String), embedding]);
        return value;
      }),
    );
    this.walk = (document) => walks.forEach((walk) => walk(document, []));
  }

  children(chain: Chain, document: unknown): Child[] {
    this.found = [];
    this.walk(document);
    return this.found.map(([value, path, it]) => ({ value, path, version: chain.type(it.type).version(it.version) }));
  }

  has(type: string, version?: string): boolean {
    return this.embeddings.some((it) => it.type === type && (version ?? it.version) === it.version);
  }

  /** The version of a type, where the schema names just one. */
  only(type: string): string | undefined {
    const [first, second] = this.embeddings.filter((it) => it.type === type);
    return second ? undefined : first?.version;
  }
}
