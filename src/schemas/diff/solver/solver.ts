import { findString } from "../../patterns/strings.js";
import { KINDS, type Formula, type Logic } from "../logic/formula.js";
import { Undecided, holds } from "../logic/holds.js";
import type { Kind } from "../../reading/json-types.js";
import { solveArray } from "./arrays.js";
import { solveNumber } from "./numbers.js";
import { solveObject } from "./objects.js";
import { Claims, NONE, firstOf, found, unknown, type Context, type Outcome } from "./outcome.js";

export interface Limits {
  /** Steps of work. They are counted, not timed, so that every machine gives the same answer. */
  work: number;
  /** With these two, larger values are passed over: `none` then proves nothing. */
  depth?: number;
  size?: number;
}

/** What is taken to be true on one path of the search. */
interface Branch {
  assumed: Set<Formula>;
  literals: Formula[];
  /** Disjunctions: each is the negation of this conjunction. */
  open: Conjunction[];
}

type Conjunction = Extract<Formula, { op: "and" }>;

class OutOfWork extends Error {}

const ONLY_VALUES: Partial<Record<Kind, unknown[]>> = { null: [null], boolean: [false, true] };
const STRING_SEARCH_COST = 200;

/**
 * Finds a value that satisfies a formula, or proves that there is none.
 *
 * For each kind of value it solves the atoms that must hold, and splits a disjunction only when that value violates it.
 * A goal that turns up again inside itself has no solution there: the smallest solution cannot contain another.
 */
export class Solver {
  private readonly answers = new Map<string, Outcome>();
  /** The goals being solved, and whether anything has relied on their having no solution. */
  private readonly pending = new Map<string, boolean>();
  /** The goals without a solution, in the order in which that was concluded. */
  private readonly refuted: string[] = [];
  private readonly strings = new Map<Formula, Outcome>();
  private readonly failures = new Map<Formula, number>();
  private work = 0;

  constructor(
    private readonly logic: Logic,
    private readonly limits: Limits,
  ) {}

  /** Looks for an object first, since documents are. */
  find(goal: Formula): Outcome {
    try {
      return firstOf(KINDS.toReversed(), (kind) => this.solveKind(this.logic.narrow(goal, kind), kind, 0));
    } catch (error) {
      if (!(error instanceof OutOfWork)) throw error;
      return unknown("the schemas have too many combinations of branches to go through");
    }
  }

  private spend(amount = 1): void {
    if ((this.work += amount) > this.limits.work) throw new OutOfWork();
  }

  private solve(goal: Formula, depth: number): Outcome {
    this.spend();
    return firstOf(KINDS, (kind) => this.solveKind(this.logic.narrow(goal, kind), kind, depth));
  }

  private solveKind(goal: Formula, kind: Kind, depth: number): Outcome {
    const tooDeep = depth > (this.limits.depth ?? Infinity);
    if (goal === this.logic.false || tooDeep) return NONE;
    const key = kind + goal.id + (this.limits.depth === undefined ? "" : `@${depth}`);
    if (this.pending.has(key)) this.pending.set(key, true);
    const known = this.pending.has(key) ? NONE : this.answers.get(key);
    if (known) return known;
    const mark = this.refuted.length;
    this.pending.set(key, false);
    const outcome = this.explore({ assumed: new Set(), literals: [], open: [] }, goal, kind, depth);
    if (outcome.kind === "none") this.refuted.push(key);
    else if (this.pending.get(key)) for (const doubtful of this.refuted.splice(mark)) this.answers.delete(doubtful);
    this.pending.delete(key);
    this.answers.set(key, outcome);
    return outcome;
  }

  private explore(outer: Branch, claim: Formula, kind: Kind, depth: number): Outcome {
    this.spend(1 + (outer.assumed.size >> 3));
    const branch = { assumed: new Set(outer.assumed), literals: [...outer.literals], open: [...outer.open] };
    if (!this.assume(branch, claim)) return NONE;
    let outcome: Outcome;
    let violated = branch.open;
    try {
      outcome = this.solveAtoms(branch, kind, depth);
      if (outcome.kind === "none") return outcome;
      const model = outcome;
      if (model.kind === "found") violated = violated.filter((it) => holds(it, model.value));
    } catch (error) {
      if (!(error instanceof Undecided)) throw error;
      outcome = unknown(error.message);
    }
    // A disjunction that has failed before is likely to fail here too, which saves splitting all the others.
    const failures = (it: Formula): number => this.failures.get(it) ?? 0;
    const [next] = violated.toSorted((a, b) => failures(b) - failures(a) || a.parts.length - b.parts.length);
    if (!next) return outcome;
    branch.open = branch.open.filter((it) => it !== next);
    const options = next.parts.filter((part) => !branch.assumed.has(part));
    outcome = firstOf(options, (part) => this.explore(branch, this.logic.not(part), kind, depth));
    if (outcome.kind === "none") this.failures.set(next, failures(next) + 1);
    return outcome;
  }

  /** Adds a claim and all that follows from it at once. False where that is a contradiction. */
  private assume(branch: Branch, claim: Formula): boolean {
    const { logic } = this;
    const { assumed } = branch;
    for (let waiting = [claim]; waiting.length > 0;) {
      for (const formula of waiting) {
        if (assumed.has(logic.not(formula))) return false;
        if (assumed.has(formula)) continue;
        assumed.add(formula);
        if (formula.op === "and") waiting.push(...formula.parts);
        else if (formula.op === "not" && formula.part.op === "and") branch.open.push(formula.part);
        else branch.literals.push(formula);
      }
      waiting = [];
      this.spend(branch.open.length);
      branch.open = branch.open.filter(({ parts }) => {
        const options = parts.filter((part) => !assumed.has(part)).map((part) => logic.not(part));
        if (options.length < 2) waiting.push(options[0] ?? logic.false);
        return options.length >= 2 && !options.some((option) => assumed.has(option));
      });
      if (waiting.includes(logic.false)) return false;
    }
    return true;
  }

  private solveAtoms({ literals, open }: Branch, kind: Kind, depth: number): Outcome {
    const { logic } = this;
    const claims = new Claims(literals);
    const listed = ONLY_VALUES[kind] ?? claims.yes("among")[0]?.values;
    if (listed) {
      const fits = (value: unknown): boolean =>
        literals.every((it) => holds(it, value)) && !open.some((it) => holds(it, value));
      return firstOf(listed, (value) => (fits(value) ? found(value) : NONE));
    }
    if (claims.minSize > (this.limits.size ?? Infinity)) return NONE;
    if (kind === "number") return solveNumber(claims);
    if (kind === "string") return this.solveString(claims);
    const context: Context = { logic, solve: (goal) => this.solve(goal, depth + 1), spend: (it) => this.spend(it) };
    const outcome = (kind === "array" ? solveArray : solveObject)(claims, context);
    const [opaque] = [...claims.yes("opaque"), ...claims.no("opaque")];
    return opaque && outcome.kind === "found" ? unknown(opaque.reason) : outcome;
  }

  private solveString(claims: Claims): Outcome {
    const key = this.logic.and(claims.literals);
    let outcome = this.strings.get(key);
    if (outcome) return outcome;
    this.spend(STRING_SEARCH_COST);
    outcome = findString({
      patterns: claims.yes("pattern").map(({ pattern }) => pattern),
      notPatterns: claims.no("pattern").map(({ pattern }) => pattern),
      formats: claims.yes("format").map(({ format }) => format),
      notFormats: claims.no("format").map(({ format }) => format),
      minLength: claims.minSize,
      maxLength: claims.maxSize,
      except: claims.excluded as string[],
    });
    this.strings.set(key, outcome);
    return outcome;
  }
}
