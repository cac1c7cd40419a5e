import type { Chain } from "../chain/chain.js";
import type { Version } from "../chain/lineage.js";
import { isValid } from "../chain/held.js";
import { hasMarker, readVersion } from "../chain/marker.js";
import { attempt } from "../errors/attempt.js";
import { SchemachainError } from "../errors/error.js";
import { asJson, isKept } from "../json/kept.js";
import { walker, type Visit, type Walker } from "../chain/walk.js";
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

/** No step could reach it, and it would pass for upgraded. */
function keptChild({ type }: Embedding, pointer: string): SchemachainError {
  const message = `The ${type} at ${pointer} is an instance of a class, which keepObjects leaves as it is. Give it as a plain object.`;
  return new SchemachainError("INVALID_INPUT", message, { pointer });
}

/** The embedded documents of one schema. */
export class Side {
  private readonly walks: Visit[];
  private readonly branchWalks: Visit[];
  private found: [value: JsonObject, path: string[], embedding: Embedding][] = [];

  /** @param branchWalker is given from outside, so that a bundle holds it only where places have branches */
  constructor(
    private readonly embeddings: Embedding[],
    branchWalker: Walker = walker,
  ) {
    const walksBy = (walk: Walker): Visit[] =>
      embeddings.map((embedding) =>
        walk(embedding.places, (value, trail) => {
          if (isKept(value) && !embedding.ifMarked && isObject(asJson(value)))
            throw keptChild(embedding, formatPointer(trail));
          if (isObject(value) && trail.length > 0) this.found.push([value, trail.map(String), embedding]);
          return value;
        }),
      );
    [this.walks, this.branchWalks] = [walksBy(walker), walksBy(branchWalker)];
  }

  /** @param inBranches also those that a tag, or another test, shows in a union */
  children(chain: Chain, document: unknown, inBranches = false): Child[] {
    this.found = [];
    for (const walk of inBranches ? this.branchWalks : this.walks) walk(document, []);
    const [sure, marked]: [Child[], Child[]] = [[], []];
    for (const [value, path, it] of this.found)
      (it.ifMarked ? marked : sure).push({ value, path, version: chain.type(it.type).version(it.version) });
    if (marked.length === 0) return sure;
    const shown = besides(marked, sure).filter(({ value, version: { type } }) => {
      const held = hasMarker(value, type) ? chain.hold(value) : undefined;
      return held && attempt(() => isValid(held, readVersion(held, type)));
    });
    const isOwn = (it: Child): boolean => it.version === marked[0]?.version;
    const own = [...sure.filter(isOwn), ...shown];
    return [...outside(own, own), ...sure.filter((it) => !isOwn(it))];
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
