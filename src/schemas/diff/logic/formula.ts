import { isObject } from "../../../engine/json/value.js";
import { kindOf, type Kind } from "../../reading/json-types.js";

/** The kinds of JSON value, the plainest witnesses first. */
export const KINDS = ["number", "string", "boolean", "null", "array", "object"] as const;

/** A claim about a value of the kind `on`. It is false of every value of another kind. */
export type Atom = { on: Kind } & (
  | { op: "is" }
  | { op: "among"; values: ReadonlySet<unknown> }
  | { op: "above"; limit: number; orEqual: boolean }
  | { op: "multiple"; of: number }
  | { op: "pattern"; pattern: string }
  | { op: "format"; format: string }
  /** It has at least so many characters, items or properties. */
  | { op: "size"; least: number }
  /** The member at `key`, if there is one, satisfies `value`. */
  | { op: "member"; key: string | number; value: Formula }
  /** Each property whose name satisfies `keys` satisfies `value`. */
  | { op: "every"; keys: Formula; value: Formula }
  /** At least so many items from the index `from` on satisfy `value`. */
  | { op: "count"; from: number; least: number; value: Formula }
  | { op: "unique" }
  /** What this logic cannot express. It still contradicts its own negation. */
  | { op: "opaque"; identity: string; reason: string }
);

type Form =
  | Atom
  | { op: "and"; parts: Formula[] }
  | { op: "not"; part: Formula }
  /** How a formula refers to itself. */
  | { op: "later"; target: () => Formula };

/** A set of JSON values. Formulas that are built alike by one `Logic` are the same object. */
export type Formula = Form & { id: number };

/** Builds formulas, and simplifies them as it goes. */
export class Logic {
  private readonly known = new Map<string, Formula>();
  private readonly narrowed = new Map<string, Formula>();
  readonly true = this.intern("and", { op: "and", parts: [] });
  readonly false = this.not(this.true);

  not(part: Formula): Formula {
    return part.op === "not" ? part.part : this.intern(`not${part.id}`, { op: "not", part });
  }

  and(given: readonly Formula[]): Formula {
    const distinct = new Set(given.flatMap((part) => (part.op === "and" ? part.parts : part)));
    const parts = [...distinct].sort((a, b) => a.id - b.id);
    if (parts.some((it) => it === this.false || (it.op === "not" && distinct.has(it.part)))) return this.false;
    return (
      (parts.length === 1 && parts[0]) || this.intern(`and${parts.map((it) => it.id).join()}`, { op: "and", parts })
    );
  }

  or(parts: readonly Formula[]): Formula {
    return this.not(this.and(parts.map((part) => this.not(part))));
  }

  implies(condition: Formula, consequence: Formula): Formula {
    return this.or([this.not(condition), consequence]);
  }

  /** The formula that `make` gives when it is first needed. */
  later(name: string, make: () => Formula): Formula {
    let made: Formula | undefined;
    return this.intern(`later${name}`, { op: "later", target: () => (made ??= make()) });
  }

  atom(atom: Atom): Formula {
    const spell = (field: unknown): unknown =>
      field instanceof Set ? Array.from(field, String).sort() : isObject(field) ? field.id : String(field);
    const fields = Object.entries(atom).sort(([a], [b]) => (a < b ? -1 : 1));
    return this.intern(JSON.stringify(fields.map(([, field]) => spell(field))), atom);
  }

  is(on: Kind): Formula {
    return this.atom({ op: "is", on });
  }

  size(on: Kind, least: number): Formula {
    return least > 0 ? this.atom({ op: "size", on, least: Math.ceil(least) }) : this.is(on);
  }

  member(key: string | number, value: Formula): Formula {
    const on = typeof key === "string" ? "object" : "array";
    return value === this.true ? this.is(on) : this.atom({ op: "member", on, key, value });
  }

  /** An object with this property. */
  has(key: string): Formula {
    return this.and([this.is("object"), this.not(this.member(key, this.false))]);
  }

  every(keys: Formula, value: Formula): Formula {
    const vacuous = value === this.true || keys === this.false;
    return vacuous ? this.is("object") : this.atom({ op: "every", on: "object", keys, value });
  }

  count(from: number, least: number, value: Formula): Formula {
    if (least <= 0) return this.is("array");
    return value === this.false ? value : this.atom({ op: "count", on: "array", from, least, value });
  }

  /** No item from the index `from` on fails `value`. */
  items(from: number, value: Formula): Formula {
    return this.not(this.count(from, 1, this.not(value)));
  }

  /** Exactly these values. */
  among(values: readonly unknown[]): Formula {
    return this.or(
      KINDS.flatMap((on) => {
        const alike = values.filter((value) => kindOf(value) === on);
        if (on === "array" || on === "object") return alike.map((value) => this.exactly(on, value as object));
        return alike.length > 0 ? this.atom({ op: "among", on, values: new Set(alike) }) : [];
      }),
    );
  }

  /** The names that are listed or match a pattern. */
  names(listed: readonly string[], patterns: readonly string[]): Formula {
    return this.or([
      this.among(listed),
      ...patterns.map((pattern) => this.atom({ op: "pattern", on: "string", pattern })),
    ]);
  }

  /** What a formula says about values of one kind: only atoms of that kind are left. */
  narrow(formula: Formula, kind: Kind): Formula {
    const key = kind + formula.id;
    let result = this.narrowed.get(key);
    if (result) return result;
    if (formula.op === "and") result = this.and(formula.parts.map((part) => this.narrow(part, kind)));
    else if (formula.op === "not") result = this.not(this.narrow(formula.part, kind));
    else if (formula.op === "later") result = this.narrow(formula.target(), kind);
    else result = formula.on !== kind ? this.false : formula.op === "is" ? this.true : formula;
    this.narrowed.set(key, result);
    return result;
  }

  private exactly(on: "array" | "object", container: object): Formula {
    const entries = Object.entries(container);
    const members = entries.map(([key, value]) =>
      this.not(this.member(on === "array" ? Number(key) : key, this.not(this.among([value])))),
    );
    return this.and([this.is(on), this.not(this.size(on, entries.length + 1)), ...members]);
  }

  private intern(key: string, form: Form): Formula {
    let formula = this.known.get(key);
    if (!formula) this.known.set(key, (formula = { ...form, id: this.known.size }));
    return formula;
  }
}
