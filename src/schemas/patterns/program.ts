import type * as Refa from "refa";
import { load } from "../../system/modules.js";

/** A point in a pattern, standing for the rests of a string that match from there on. */
export type Point =
  | { kind: "character"; set: Refa.CharSet; next: Point }
  | { kind: "choice"; options: Point[] }
  | { kind: "ahead"; inner: Point; negate: boolean; next: Point }
  | { kind: "behind"; set: Refa.CharSet; negate: boolean; next: Point }
  | { kind: "match" };

export interface Program {
  start: Point;
  /** Every set of characters that the program tells apart. */
  sets: Set<Refa.CharSet>;
}

/** Thrown where a pattern, or a search in it, outgrows its allowance. */
export class TooComplex extends Error {}

const MAX_POINTS = 50_000;
const MATCH: Point = { kind: "match" };
const programs = new Map<string, Program>();

/**
 * Compiles an unanchored expression. Back-references and long look-behinds are beyond an automaton: with `generous` the
 * program then accepts more than the expression does, and otherwise less.
 */
export function compile(expression: RegExp, generous: boolean): Program {
  const key = `${generous}${String(expression)}`;
  const program = programs.get(key) ?? new Compiler().compile(expression, generous);
  programs.set(key, program);
  return program;
}

/** Whether a match can begin only at the start of the string. Knowing so lets a walk see that it has gone astray. */
function isAnchored(start: Point): boolean {
  const reached = new Set([start]);
  for (const point of reached) {
    if (point.kind === "character" || point.kind === "match") return false;
    if (point.kind === "choice") for (const option of point.options) reached.add(option);
    else if (!(point.kind === "behind" && point.negate && point.set.isAll)) reached.add(point.next);
  }
  return true;
}

type Element = Refa.NoParent<Refa.Element>;
type Alternatives = Refa.NoParent<Refa.Concatenation>[];

class Compiler {
  private readonly refa = load("refa") as typeof Refa;
  private readonly any = this.refa.CharSet.all(0x10ffff);
  private readonly sets = new Set<Refa.CharSet>();
  private size = 0;

  compile(expression: RegExp, generous: boolean): Program {
    const whole = this.alternatives(this.parse(expression), MATCH, generous);
    return { start: isAnchored(whole) ? whole : this.skipping(whole), sets: this.sets };
  }

  private parse(expression: RegExp): Alternatives {
    try {
      const options = { backreferences: "unknown", maxBackreferenceWords: 0, simplify: false } as const;
      return this.refa.JS.Parser.fromLiteral(expression).parse(options).expression.alternatives;
    } catch (cause) {
      throw new TooComplex(undefined, { cause });
    }
  }

  private skipping(next: Point): Point {
    const loop: Point = { kind: "choice", options: [next] };
    loop.options.push({ kind: "character", set: this.any, next: loop });
    return loop;
  }

  private alternatives(alternatives: Alternatives, next: Point, generous: boolean): Point {
    if (++this.size > MAX_POINTS) throw new TooComplex();
    const options = alternatives.map(({ elements }) =>
      elements.reduceRight((rest, element) => this.element(element, rest, generous), next),
    );
    return { kind: "choice", options };
  }

  private element(element: Element, next: Point, generous: boolean): Point {
    switch (element.type) {
      case "CharacterClass":
        this.size++;
        this.sets.add(element.characters);
        return { kind: "character", set: element.characters, next };
      case "Alternation":
        return this.alternatives(element.alternatives, next, generous);
      case "Quantifier":
        return this.repeat(element, next, generous);
      case "Assertion":
        return this.assertion(element, next, generous);
      case "Unknown":
        return generous ? this.skipping(next) : { kind: "choice", options: [] };
    }
  }

  private repeat({ alternatives, min, max }: Refa.NoParent<Refa.Quantifier>, next: Point, generous: boolean): Point {
    let rest = next;
    if (max === Infinity) {
      rest = { kind: "choice", options: [next] };
      rest.options.push(this.alternatives(alternatives, rest, generous));
    } else {
      for (let count = min; count < max; count++)
        rest = { kind: "choice", options: [next, this.alternatives(alternatives, rest, generous)] };
    }
    for (let count = 0; count < min; count++) rest = this.alternatives(alternatives, rest, generous);
    return rest;
  }

  private assertion(
    { kind, negate, alternatives }: Refa.NoParent<Refa.Assertion>,
    next: Point,
    generous: boolean,
  ): Point {
    if (kind === "ahead")
      return { kind, negate, inner: this.alternatives(alternatives, MATCH, generous !== negate), next };
    const [only, ...more] = alternatives.length === 1 ? (alternatives[0]?.elements ?? []) : [];
    if (only?.type !== "CharacterClass" || more.length > 0) return generous ? next : { kind: "choice", options: [] };
    this.sets.add(only.characters);
    return { kind, negate, set: only.characters, next };
  }
}
