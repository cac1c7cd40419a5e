import { equal, stringify } from "../../engine/json/value.js";
import type { Schema, SchemaObject } from "../linking/linked.js";
import { Reading } from "./reading.js";

/** A property for which the branches of a union list different values. */
export interface Discriminator {
  property: string;
  /** What each branch allows there; undefined for a branch that lists nothing. */
  values: (unknown[] | undefined)[];
}

/** The branches of a `oneOf` or an `anyOf`, and how a value shows which of them it is meant for. */
export class Union {
  readonly branches: Reading[];

  constructor(root: SchemaObject, branches: readonly Schema[]) {
    this.branches = branches.map((branch) => new Reading(root, [branch]));
  }

  /** The property that keeps each object that has it out of all branches but one. */
  get discriminator(): Discriminator | undefined {
    return this.candidates().find(({ values }) => {
      const texts = values.flatMap((list) => list ?? []).map((value) => stringify(value, true));
      return !values.includes(undefined) && new Set(texts).size === texts.length;
    });
  }

  /** The properties that tell some branches apart, the most telling first. Lists that are not `usable` are left out. */
  candidates(usable: (values: unknown[], property: string) => boolean = () => true): Discriminator[] {
    const tags = this.branches.map((branch) => branch.tags);
    const variety = ({ values }: Discriminator): number =>
      new Set(values.flatMap((it) => (it ? stringify(it) : []))).size;
    return [...new Set(this.branches.flatMap((branch) => branch.names))]
      .map((property) => ({
        property,
        values: tags.map((it) => it.get(property)).map((list) => (list && usable(list, property) ? list : undefined)),
      }))
      .filter((it) => variety(it) > 1)
      .sort((a, b) => variety(b) - variety(a));
  }

  /** For each branch, whether a value's kind alone selects it. One that only declares properties is for objects. */
  get selectedByKind(): boolean[] {
    const kinds = this.branches.map((branch) => branch.kinds);
    return this.branches.map((branch, index) => {
      const own = kinds[index] ?? (branch.names.length > 0 ? ["object"] : undefined);
      return kinds.every((other, at) => at === index || areDisjoint(own, other));
    });
  }
}

/** Whether a value's kind, or one of its tags, shows which of the two it is meant for. */
export function areToldApart(a: Reading, b: Reading): boolean {
  const { tags } = b;
  return areDisjoint(a.kinds, b.kinds) || [...a.tags].some(([name, values]) => areDisjoint(values, tags.get(name)));
}

/** Undefined stands for anything. */
export function areDisjoint(a: readonly unknown[] | undefined, b: readonly unknown[] | undefined): boolean {
  return !!a && !!b && !a.some((value) => b.some((other) => equal(value, other)));
}
