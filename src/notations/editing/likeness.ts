import { groupBy } from "../../engine/group-by.js";
import type { Part, Shape } from "../part.js";
import type { Contents } from "./contents.js";
import type { Wanted } from "./wanted.js";

const MOST_TRAITS = 200;

/** Recognises objects and arrays that a step has both moved and changed, by the keys and scalars in them. */
export class Likeness {
  private readonly known = new Map<Shape, Set<unknown>>();

  constructor(private readonly contents: Contents) {}

  /**
   * The pairs that are alike, best first.
   *
   * @param mostHolders a trait that more parts have singles none out
   * @param least the share of traits that a pair must have in common
   */
  pairs(wanted: Wanted[], parts: Part[], mostHolders: number, least: number): [Wanted, Part][] {
    if (wanted.length === 0) return [];
    const held = parts.flatMap((part) => [...this.traits(part)].map((trait) => ({ trait, part })));
    const holders = groupBy(held, ({ trait }) => trait);
    const scored = wanted.flatMap((value) => {
      const traits = [...this.traits(value)];
      const telling = traits.map((trait) => holders.get(trait) ?? []).filter((it) => it.length <= mostHolders);
      const candidates = new Set(telling.flat().map(({ part }) => part));
      return [...candidates].map((part) => {
        const others = this.traits(part);
        const shared = traits.filter((trait) => others.has(trait)).length;
        return { value, part, score: value.kind === part.kind ? shared / Math.max(traits.length, others.size) : -1 };
      });
    });
    return scored
      .filter(({ score }) => score >= least)
      .sort((a, b) => b.score - a.score)
      .map(({ value, part }) => [value, part]);
  }

  private traits(shape: Shape): Set<unknown> {
    let traits = this.known.get(shape);
    if (traits) return traits;
    traits = new Set(shape.members.slice(0, MOST_TRAITS / 2).flatMap(({ key }) => key ?? []));
    const queue = shape.members.slice(0, MOST_TRAITS);
    for (const member of queue) {
      if (member.kind === "scalar") traits.add(this.contents.of(member));
      else queue.push(...member.members.slice(0, MOST_TRAITS - queue.length));
    }
    this.known.set(shape, traits);
    return traits;
  }
}

/** Whether one key looks like the other with a unit or a word added: `timeout` and `timeoutMs`. */
export function isAlikeKey(a: string, b: string): boolean {
  const [first = "", second = ""] = [a, b].map((key) => key.toLowerCase().replace(/[-_. ]/g, ""));
  return Math.min(first.length, second.length) > 2 && (first.includes(second) || second.includes(first));
}
