import type { Atom, Formula, Logic } from "../logic/formula.js";

/** `none` is a proof that no value fits. */
export type Outcome<Value = unknown> = { kind: "found"; value: Value } | Failure;
export type Failure = { kind: "none" } | { kind: "unknown"; reason: string };

export const NONE: Failure = { kind: "none" };
export const found = <Value>(value: Value): Outcome<Value> => ({ kind: "found", value });
export const unknown = (reason: string): Failure => ({ kind: "unknown", reason });

/** The first of several attempts that finds something. It is `none` only if they all are. */
export function firstOf<Option, Value>(
  options: Iterable<Option>,
  attempt: (option: Option) => Outcome<Value>,
): Outcome<Value> {
  let failure = NONE;
  for (const option of options) {
    const outcome = attempt(option);
    if (outcome.kind === "found") return outcome;
    if (failure.kind === "none") failure = outcome;
  }
  return failure;
}

/** Atoms of one kind of value, which must be true or false of it. */
export class Claims {
  constructor(readonly literals: readonly Formula[]) {}

  yes<Op extends Atom["op"]>(op: Op): Extract<Formula, { op: Op }>[] {
    return this.literals.filter((it) => it.op === op) as Extract<Formula, { op: Op }>[];
  }

  no<Op extends Atom["op"]>(op: Op): Extract<Formula, { op: Op }>[] {
    const negated = this.literals.flatMap((it) => (it.op === "not" && it.part.op === op ? it.part : []));
    return negated as Extract<Formula, { op: Op }>[];
  }

  get excluded(): unknown[] {
    return this.no("among").flatMap(({ values }) => [...values]);
  }

  get minSize(): number {
    return Math.max(0, ...this.yes("size").map(({ least }) => least));
  }

  get maxSize(): number {
    return Math.min(...this.no("size").map(({ least }) => least - 1));
  }
}

/** What the search for an array or an object needs of the solver. */
export interface Context {
  readonly logic: Logic;
  /** Finds a value for a member of the container. */
  solve(goal: Formula): Outcome;
  /** Counts work against the allowance, and throws when that is used up. */
  spend(amount?: number): void;
}
