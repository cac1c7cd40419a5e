import { isObject, member } from "../../engine/json/value.js";
import type { Formula, Logic } from "./logic/formula.js";
import { Undecided, holds } from "./logic/holds.js";
import type { Outcome } from "./solver/outcome.js";

/** One part of a version marker. Where `value` is undefined, the document does not have it. */
export interface Mark {
  path: readonly string[];
  value: unknown;
}

/** The documents, without their marker, that a schema accepts once they are given these marks. */
export interface Marked {
  formula: Formula;
  marks: Mark[];
}

const MAX_READINGS = 32;

/** Takes the version marker out of formulas, by settling every claim about it for a given value. */
export class MarkerAside {
  constructor(
    private readonly logic: Logic,
    private readonly paths: readonly (readonly string[])[],
    private readonly find: (goal: Formula) => Outcome,
  ) {}

  /** The documents that have no marker. */
  get unmarked(): Formula {
    const { logic } = this;
    const within = (inner: Formula, key: string): Formula =>
      logic.implies(logic.is("object"), logic.member(key, inner));
    return logic.and(this.paths.map((path) => path.reduceRight(within, logic.false)));
  }

  /** The reading with the marker `own`, where the schema accepts that; else one for each marker that it tells apart. */
  readings(formula: Formula, own: readonly unknown[] = []): Marked[] {
    let readings: Marked[] = [{ formula, marks: [] }];
    this.paths.forEach((path, index) => {
      readings = readings.flatMap(({ formula: before, marks }) => {
        const read = (value: unknown): Marked[] => {
          const after = this.settle(before, { path, value });
          const possible = this.find(this.logic.and([after, this.reaching(path)])).kind !== "none";
          return possible || value === undefined ? [{ formula: after, marks: [...marks, { path, value }] }] : [];
        };
        const { tests, isNamed } = this.claimsAt(before, path);
        if (!isNamed) return read(undefined);
        const spelled = own[index] === undefined ? [] : [own[index]].flat().flatMap(read).slice(0, 1);
        return spelled.length > 0 ? spelled : [...this.samples(tests), undefined].flatMap(read);
      });
    });
    return readings.filter((reading, i) => readings.findIndex((it) => it.formula === reading.formula) === i);
  }

  /** Whether a formula has anything to say about a part of the marker by its name. */
  names(formula: Formula): boolean {
    return this.paths.some((path) => this.claimsAt(formula, path).isNamed);
  }

  /** The documents that have a place for the marker. */
  private reaching(path: readonly string[]): Formula {
    const { logic } = this;
    const within = (inner: Formula, key: string): Formula => logic.and([logic.has(key), logic.member(key, inner)]);
    return path.slice(0, -1).reduceRight(within, logic.is("object"));
  }

  /** A value for each combination of tests that a value can pass. */
  private samples(tests: Formula[]): unknown[] {
    const { logic } = this;
    const values: unknown[] = [];
    const wanted: Formula[] = [];
    for (let next = this.find(logic.true); next.kind !== "none"; next = this.find(logic.and(wanted))) {
      if (next.kind === "unknown") throw new Undecided(next.reason);
      if (values.length > MAX_READINGS) throw new Undecided("the schema tells too many version markers apart");
      const { value } = next;
      values.push(value);
      wanted.push(logic.not(logic.and(tests.map((test) => (holds(test, value) ? test : logic.not(test))))));
    }
    const isPlain = (value: unknown): number => Number(typeof value === "string" || typeof value === "number");
    return values.sort((a, b) => isPlain(b) - isPlain(a));
  }

  private claimsAt(formula: Formula, path: readonly string[]): { tests: Formula[]; isNamed: boolean } {
    const claims = { tests: [] as Formula[], isNamed: false };
    this.settle(formula, { path, value: null }, (test, byName) => {
      claims.tests.push(test);
      claims.isNamed ||= byName;
    });
    return claims;
  }

  private settle(start: Formula, { path, value }: Mark, notice?: (test: Formula, byName: boolean) => void): Formula {
    const { logic } = this;
    const [key = "", ...below] = path;
    const isHere = below.length === 0 && value !== undefined;
    const about = (test: Formula, byName: boolean): Formula => {
      if (below.length > 0) return logic.member(key, this.settle(test, { path: below, value }, notice));
      notice?.(test, byName);
      return !isHere || holds(test, value) ? logic.is("object") : logic.false;
    };
    const rewrite = (formula: Formula): Formula => {
      if (formula.op === "and") return logic.and(formula.parts.map(visit));
      if (formula.op === "not") return logic.not(visit(formula.part));
      if (formula.op === "later") return visit(formula.target());
      if (formula.op === "member" && formula.key === key) return about(formula.value, true);
      if (formula.op === "size" && formula.on === "object" && isHere) return logic.size("object", formula.least - 1);
      if (formula.op === "opaque" && formula.on === "object" && !notice) throw new Undecided(formula.reason);
      if (formula.op !== "every" || !holds(formula.keys, key)) return formula;
      const others = logic.and([formula.keys, logic.not(logic.among([key]))]);
      return logic.and([logic.every(others, formula.value), about(formula.value, false)]);
    };
    const done = new Map<Formula, Formula>();
    const visit = (formula: Formula): Formula => {
      const result = done.get(formula) ?? rewrite(formula);
      done.set(formula, result);
      return result;
    };
    return visit(start);
  }
}

/** A copy of an unmarked document with these marks, wherever it has a place for them. */
export function withMarks(document: unknown, marks: readonly Mark[]): unknown {
  const put = (holder: unknown, [key = "", ...below]: readonly string[], value: unknown): unknown => {
    if (!isObject(holder) || value === undefined) return holder;
    if (below.length === 0) return { [key]: value, ...holder };
    return Object.hasOwn(holder, key) ? { ...holder, [key]: put(member(holder, key), below, value) } : holder;
  };
  return marks.reduceRight((marked, { path, value }) => put(marked, path, value), document);
}
