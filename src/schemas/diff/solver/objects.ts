import type { Formula } from "../logic/formula.js";
import { holds } from "../logic/holds.js";
import { NONE, firstOf, found, type Claims, type Context, type Failure, type Outcome } from "./outcome.js";

/** The properties that the object has so far, with what each must satisfy. */
type Members = ReadonlyMap<string, Formula>;
type Rule = Extract<Formula, { op: "every" }>;

/** An object with as few properties as the claims allow. */
export function solveObject(claims: Claims, context: Context): Outcome {
  return new ObjectSearch(claims, context).run();
}

class ObjectSearch {
  /** What each property that the claims name must satisfy, if it is there. */
  private readonly named = new Map<string, Formula[]>();
  private readonly rules: Rule[];
  /** Rules that some property must break. */
  private readonly broken: Rule[];

  constructor(
    private readonly claims: Claims,
    private readonly context: Context,
  ) {
    this.rules = claims.yes("every");
    this.broken = claims.no("every");
    const name = (key: string, value: Formula): unknown => this.named.set(key, [...(this.named.get(key) ?? []), value]);
    for (const { key, value } of claims.yes("member")) name(String(key), value);
    for (const { key, value } of claims.no("member")) name(String(key), context.logic.not(value));
  }

  run(): Outcome {
    const required = this.claims.no("member").map(({ key }) => String(key));
    const members = new Map(required.map((key) => [key, this.demandsOn(key)]));
    return this.claims.minSize > this.claims.maxSize ? NONE : this.breakRules(members, this.broken);
  }

  private demandsOn(key: string): Formula {
    const ruled = this.rules.filter(({ keys }) => holds(keys, key)).map(({ value }) => value);
    return this.context.logic.and([...(this.named.get(key) ?? []), ...ruled]);
  }

  /** Tries each property that could break the next rule. */
  private breakRules(members: Members, [rule, ...others]: Rule[]): Outcome {
    const { logic } = this.context;
    if (members.size > this.claims.maxSize) return NONE;
    const object = this.build(members);
    if (object.kind === "none") return object;
    if (!rule) return object.kind === "found" ? this.pad(members) : object;
    return this.someKey(rule.keys, members, (key) => {
      const demands = logic.and([members.get(key) ?? this.demandsOn(key), logic.not(rule.value)]);
      return demands === logic.false ? NONE : this.breakRules(new Map(members).set(key, demands), others);
    });
  }

  /** Adds properties up to the least number. They do not affect each other, so no choice is ever taken back. */
  private pad(given: Members): Outcome {
    const members = new Map(given);
    while (members.size < this.claims.minSize) {
      const added = this.someKey(this.context.logic.true, members, (key) => {
        if (members.has(key)) return NONE;
        const outcome = this.context.solve(this.demandsOn(key));
        if (outcome.kind === "found") members.set(key, this.demandsOn(key));
        return outcome;
      });
      if (added.kind !== "found") return added;
    }
    return this.build(members);
  }

  /** Tries every known name that satisfies `keys`, then one new name of each sort that the rules tell apart. */
  private someKey(keys: Formula, members: Members, attempt: (key: string) => Outcome): Outcome {
    const { logic } = this.context;
    const known = [...new Set([...members.keys(), ...this.named.keys()])];
    this.context.spend(known.length);
    let outcome = firstOf(known, (key) => (holds(keys, key) ? attempt(key) : NONE));
    const wanted = [logic.is("string"), keys, logic.not(logic.among(known))];
    while (outcome.kind !== "found") {
      const fresh = this.context.solve(logic.and(wanted));
      const next = fresh.kind === "found" ? attempt(fresh.value as string) : fresh;
      if (next.kind !== "none") outcome = next;
      if (fresh.kind !== "found") break;
      const sort = [...this.rules, ...this.broken].map((it) =>
        holds(it.keys, fresh.value) ? it.keys : logic.not(it.keys),
      );
      wanted.push(logic.not(logic.and(sort)));
    }
    return outcome;
  }

  private build(members: Members): Outcome {
    const entries: [string, unknown][] = [];
    let doubt: Failure | undefined;
    for (const [key, demands] of members) {
      const outcome = this.context.solve(demands);
      if (outcome.kind === "none") return outcome;
      if (outcome.kind === "found") entries.push([key, outcome.value]);
      else doubt = outcome;
    }
    return doubt ?? found(Object.fromEntries(entries));
  }
}
