import type { Formula } from "../logic/formula.js";
import { holds } from "../logic/holds.js";
import { NONE, firstOf, found, unknown, type Claims, type Context, type Outcome } from "./outcome.js";

/** A claim that counts items: there must be `least` of them, or with `isCap` there must not. */
type Counter = Extract<Formula, { op: "count" }> & { isCap: boolean };

/** The beginning of an array. */
interface Prefix {
  tallies: number[];
  last?: { demands: Formula; value: unknown; before: Prefix };
}

type Item = { demands: Formula; value: unknown };

/** The shortest array that the claims allow. */
export function solveArray(claims: Claims, context: Context): Outcome {
  return new ArraySearch(claims, context).run();
}

class ArraySearch {
  private readonly counters: Counter[];
  /** From this index on, the claims treat all items alike. */
  private readonly tail: number;
  private readonly mustRepeat: boolean;
  private readonly minLength: number;
  /** Becomes `unknown` once an array that might exist has been passed over. */
  private failure = NONE;

  constructor(
    private readonly claims: Claims,
    private readonly context: Context,
  ) {
    const [floors, caps] = [claims.yes("count"), claims.no("count")];
    this.counters = [
      ...floors.map((it) => ({ ...it, isCap: false })),
      ...caps.filter((it) => it.least > 1).map((it) => ({ ...it, isCap: true })),
    ];
    const past = ({ key }: { key: string | number }): number => Number(key) + 1;
    this.mustRepeat = claims.no("unique").length > 0;
    this.minLength = Math.max(claims.minSize, this.mustRepeat ? 2 : 0, ...claims.no("member").map(past));
    const indexed = [...claims.yes("member"), ...claims.no("member")].map(past);
    this.tail = Math.max(0, ...indexed, ...[...floors, ...caps].map(({ from }) => from));
  }

  run(): Outcome {
    const items = this.minLength > this.claims.maxSize ? NONE : this.shortest();
    if (items.kind !== "found") return items;
    if (this.claims.yes("unique").length > 0) return this.distinct(items.value);
    return this.mustRepeat ? this.repeating(items.value) : found(items.value.map(({ value }) => value));
  }

  private demandsAt(index: number): Formula {
    const { claims } = this;
    const { logic } = this.context;
    return logic.and([
      ...claims.yes("member").flatMap(({ key, value }) => (key === index ? value : [])),
      ...claims.no("member").flatMap(({ key, value }) => (key === index ? logic.not(value) : [])),
      ...claims.no("count").flatMap(({ from, least, value }) => (least === 1 && from <= index ? logic.not(value) : [])),
    ]);
  }

  /** Grows arrays item by item, keeping one for each state of the counters. Uniqueness is left aside. */
  private shortest(): Outcome<Item[]> {
    let layer: Prefix[] = [{ tallies: this.counters.map(() => 0) }];
    const seen = new Set<string>();
    for (let index = 0; layer.length > 0 && index <= this.claims.maxSize; index++) {
      const isComplete = ({ tallies }: Prefix): boolean =>
        this.counters.every((it, i) => it.isCap || tallies[i] === it.least);
      const complete = index >= this.minLength && layer.find(isComplete);
      if (complete) return found(itemsOf(complete));
      if (index === this.claims.maxSize) break;
      if (index < Math.max(this.tail, this.minLength)) seen.clear();
      const longer: Prefix[] = [];
      for (const before of layer) {
        for (const { demands, tallies } of this.choices(index, before.tallies)) {
          if (seen.has(tallies.join())) continue;
          const outcome = this.context.solve(demands);
          if (outcome.kind === "unknown") this.failure = outcome;
          if (outcome.kind !== "found") continue;
          seen.add(tallies.join());
          longer.push({ tallies, last: { demands, value: outcome.value, before } });
        }
      }
      layer = longer;
    }
    return this.failure;
  }

  /** Each way in which the item at `index` can count, or not, towards each counter. */
  private choices(index: number, before: number[]): { demands: Formula; tallies: number[] }[] {
    const { logic } = this.context;
    let choices = [{ demands: this.demandsAt(index), tallies: before }];
    this.counters.forEach(({ from, least, value, isCap }, i) => {
      const tally = (before[i] ?? 0) + 1;
      if (index < from || tally > least) return;
      this.context.spend(choices.length);
      choices = choices.flatMap(({ demands, tallies }) => {
        const counted = { demands: isCap ? demands : logic.and([demands, value]), tallies: tallies.with(i, tally) };
        const passed = { demands: isCap ? logic.and([demands, logic.not(value)]) : demands, tallies };
        return isCap && tally === least ? [passed] : [counted, passed];
      });
    });
    return choices;
  }

  private distinct(items: Item[]): Outcome {
    const { logic } = this.context;
    const chosen = this.different(items.map(({ demands }) => demands));
    if (chosen.kind !== "none") return chosen;
    // No array is shorter than this one, so there is none if the items have too few values between them.
    const anyItem = logic.or(Array.from({ length: this.tail + 1 }, (_, index) => this.demandsAt(index)));
    const enough = this.different(items.map(() => anyItem));
    return enough.kind === "none" ? this.failure : unknown('"uniqueItems" leaves too few values to choose from');
  }

  private different(demands: Formula[]): Outcome {
    const { logic } = this.context;
    const values: unknown[] = [];
    for (const demand of demands) {
      this.context.spend(values.length);
      const outcome = this.context.solve(logic.and([demand, logic.not(logic.among(values))]));
      if (outcome.kind !== "found") return outcome;
      values.push(outcome.value);
    }
    return found(values);
  }

  /** Makes two items equal, in this array or in one that is a little longer. */
  private repeating(items: Item[]): Outcome {
    const { logic } = this.context;
    const reach = Math.min(this.claims.maxSize, Math.max(items.length, this.tail) + 2);
    const demands = Array.from({ length: reach }, (_, index) => items[index]?.demands ?? this.demandsAt(index));
    return firstOf(pairsBelow(reach), ([i, j]) => {
      const possible = this.context.solve(logic.and([this.demandsAt(i), this.demandsAt(j)]));
      if (possible.kind !== "found") return possible;
      const twin = logic.and(demands.filter((_, index) => index === i || index === j));
      const values = demands.slice(0, Math.max(items.length, j + 1)).flatMap((demand, index) => {
        const outcome = this.context.solve(index === i || index === j ? twin : demand);
        return outcome.kind === "found" ? [outcome.value] : [];
      });
      const fits = this.claims.literals.every((literal) => holds(literal, values));
      return fits ? found(values) : unknown('no array with a repeated item was found to set against "uniqueItems"');
    });
  }
}

function itemsOf(prefix: Prefix): Item[] {
  const items: Item[] = [];
  for (let { last } = prefix; last; { last } = last.before) items.push(last);
  return items.reverse();
}

function* pairsBelow(end: number): Generator<[number, number]> {
  for (let j = 1; j < end; j++) for (let i = 0; i < j; i++) yield [i, j];
}
