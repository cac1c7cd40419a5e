/* Walks places that lead into branches of unions. A bundle holds this only where its repository has such places. */
import { asJson, isKept } from "../json/kept.js";
import { kindOf } from "../json/kind.js";
import { isObject, member, setMember, type JsonObject } from "../json/value.js";
import type { Next, PlaceNode, Places, Test, When } from "./places.js";
import { walker, type Trail, type Visit } from "./walk.js";

export const hasBranches = (places: Places): boolean => places.some((node) => node.branches);

export function passes(test: Test, given: unknown): boolean {
  if (typeof test === "boolean") return test;
  const value = isKept(given) ? asJson(given) : given;
  if ("values" in test) return test.values.includes(value);
  if ("at" in test) {
    const inner = (typeof test.at === "number" ? Array.isArray(value) : isObject(value))
      ? member(value, `${test.at}`)
      : undefined;
    return inner !== undefined && passes(test.test, inner);
  }
  if ("kinds" in test) return test.kinds.includes(kindOf(value));
  if ("not" in test) return !passes(test.not, value);
  return "all" in test ? test.all.every((it) => passes(it, value)) : test.any.some((it) => passes(it, value));
}

/** Several nodes that apply to one value, and where they lead together. */
class Junction {
  readonly here: boolean;
  readonly branches: [When, number][];
  readonly isMap: boolean;
  readonly names: string[];
  /** From this index on, all elements lead to the same nodes. */
  readonly tupleLength: number;
  private readonly nodes: PlaceNode[];
  private readonly patterns: (readonly [RegExp, Next])[][];
  private readonly wider = new Map<number, Junction>();
  private readonly members = new Map<string, Junction | null>();
  private readonly elements: (Junction | null)[] = [];

  constructor(
    private readonly indexes: number[],
    places: Places,
    private readonly junctionOf: (indexes: (Next | undefined)[]) => Junction | null,
  ) {
    const nodes = (this.nodes = indexes.map((index) => places[index] as PlaceNode));
    this.here = nodes.some((it) => it.here);
    this.branches = nodes.flatMap((it) => it.branches ?? []).filter(([, next]) => !indexes.includes(next));
    this.isMap = nodes.some((it) => it.patternProperties ?? it.additionalProperties !== undefined);
    this.names = [...new Set(nodes.flatMap((it) => it.properties ?? []).map(([name]) => name))];
    this.tupleLength = Math.max(...nodes.map((it) => it.prefixItems?.length ?? 0));
    this.patterns = nodes.map((it) =>
      (it.patternProperties ?? []).map(([text, next]) => [new RegExp(text, "u"), next]),
    );
  }

  with(index: number): Junction {
    if (!this.wider.has(index)) this.wider.set(index, this.junctionOf([...this.indexes, index]) as Junction);
    return this.wider.get(index) as Junction;
  }

  member(key: string): Junction | null {
    const known = this.members.get(key);
    if (known !== undefined) return known;
    const next = this.junctionOf(
      this.nodes.map(({ properties, additionalProperties }, at) => {
        const pair = properties?.find(([name]) => name === key) ?? this.patterns[at]?.find(([it]) => it.test(key));
        return pair ? pair[1] : additionalProperties;
      }),
    );
    // A map has ever new keys.
    if (this.names.includes(key)) this.members.set(key, next);
    return next;
  }

  element(index: number): Junction | null {
    const at = Math.min(index, this.tupleLength);
    if (this.elements[at] === undefined)
      this.elements[at] = this.junctionOf(
        this.nodes.map(({ prefixItems = [], items }) => (at < prefixItems.length ? prefixItems[at] : items)),
      );
    return this.elements[at];
  }
}

/** As `walker`, and also into the branches that `apply` to a value. By default that is asked of the value itself. */
export function branchWalker(
  places: Places,
  act: Visit,
  apply = (when: When, value: unknown, _trail: Trail): boolean => passes(when as Test, value),
): Visit {
  if (!hasBranches(places)) return walker(places, act);
  const junctions = new Map<string, Junction>();
  const junctionOf = (nexts: (Next | undefined)[]): Junction | null => {
    const indexes = [...new Set(nexts.filter((it) => typeof it === "number"))].sort();
    if (indexes.length === 0) return null;
    const key = String(indexes);
    if (!junctions.has(key)) junctions.set(key, new Junction(indexes, places, junctionOf));
    return junctions.get(key) as Junction;
  };

  function below(holder: object, key: string | number, next: Junction | null, trail: Trail): void {
    const value = next ? member(holder, key as string) : undefined;
    if (!next || value === undefined) return;
    trail.push(key);
    const result = visit(next, value, trail);
    trail.pop();
    if (result !== value) setMember(holder as JsonObject, key as string, result);
  }

  function visit(junction: Junction, value: unknown, trail: Trail): unknown {
    for (const [when, next] of junction.branches)
      if (apply(when, value, trail)) return visit(junction.with(next), value, trail);
    if (isObject(value))
      for (const key of junction.isMap ? Object.keys(value) : junction.names)
        below(value, key, junction.member(key), trail);
    else if (Array.isArray(value))
      for (let index = 0; index < value.length; index++) below(value, index, junction.element(index), trail);
    return junction.here ? act(value, trail) : value;
  }

  const root = junctionOf([0]) as Junction;
  return (value, trail) => visit(root, value, trail);
}
