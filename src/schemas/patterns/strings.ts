import { runtime } from "../../engine/chain/runtime.js";
import { GuardedPattern } from "../linking/validation-guard.js";
import { Automaton, type State } from "./automaton.js";
import { formatImplies, formatOutline, formatSamples, hasFormat } from "./formats.js";
import { TooComplex, compile } from "./program.js";

/** All that a string must satisfy. Patterns are legal under the `u` flag; lengths count code points. */
export interface StringRules {
  patterns?: readonly string[];
  notPatterns?: readonly string[];
  formats?: readonly string[];
  notFormats?: readonly string[];
  minLength?: number;
  maxLength?: number;
  except?: readonly string[];
}

/** `none` is a proof that no string fits. */
export type StringSearch = { kind: "found"; value: string } | { kind: "none" } | { kind: "unknown"; reason: string };

const PLAIN = ["a", "", "b", "0", "A", "-", " ", "("];
const LONGEST = 2 ** 24;
/** How many strings are tried where the automaton accepts more than the rules do. */
const ATTEMPTS = 40;

const expression = (pattern: string): RegExp => new RegExp(pattern, "u");

export function fits(rules: StringRules, text: string): boolean {
  const { patterns = [], notPatterns = [], formats = [], notFormats = [], minLength = 0, maxLength = Infinity } = rules;
  const length = runtime.ucs2length(text);
  return (
    length >= minLength &&
    length <= maxLength &&
    !rules.except?.includes(text) &&
    formats.every((format) => hasFormat(format, text)) &&
    patterns.every((pattern) => new GuardedPattern(pattern).test(text)) &&
    !notFormats.some((format) => hasFormat(format, text)) &&
    !notPatterns.some((pattern) => new GuardedPattern(pattern).test(text))
  );
}

/** A short, readable string that fits, or the proof that there is none. The work is bounded. */
export function findString(rules: StringRules): StringSearch {
  const { patterns = [], notPatterns = [], formats = [], notFormats = [], minLength = 0, maxLength = Infinity } = rules;
  const contradictory =
    minLength > maxLength ||
    patterns.some((pattern) => notPatterns.includes(pattern)) ||
    notFormats.some((other) => formatSamples(other).length === 0 || formats.some((it) => formatImplies(it, other)));
  if (contradictory) return { kind: "none" };
  if (minLength > LONGEST) return { kind: "unknown", reason: `a string of ${minLength} characters is too long to try` };
  // A pattern can take exponential time on a long string that it refuses, so those come from the automaton.
  const padTo = patterns.length + notPatterns.length > 0 && minLength > 16 ? 0 : minLength;
  const plain = [...formats.flatMap(formatSamples), ...PLAIN].find((it) => fits(rules, it.padEnd(padTo, "a")));
  if (plain !== undefined) return { kind: "found", value: plain.padEnd(padTo, "a") };
  try {
    const walker = new Walker(rules);
    let text = walker.shortest();
    if (text === undefined) return { kind: "none" };
    const random = sequence();
    for (let attempt = 0; attempt < ATTEMPTS; attempt++, text = walker.wander(random, 4 + attempt)) {
      if (text !== undefined && fits(rules, text)) return { kind: "found", value: text };
    }
  } catch (error) {
    if (!(error instanceof TooComplex)) throw error;
  }
  const subjects = [...new Set([...patterns, ...notPatterns, ...formats, ...notFormats])].join(" and ");
  return { kind: "unknown", reason: `the strings of ${subjects} are too intricate to work out` };
}

/**
 * Draws varied strings that fit. `random` gives numbers in [0, 1), and smaller numbers give plainer strings. A draw is
 * undefined only where `findString` finds nothing.
 */
export function stringSampler(rules: StringRules): (random: () => number) => string | undefined {
  const plainest = findString(rules);
  let walker: Walker | undefined;
  let tooComplex = false;
  return (random) => {
    if (plainest.kind !== "found") return undefined;
    try {
      const text = tooComplex ? undefined : (walker ??= new Walker(rules)).wander(random);
      if (text !== undefined && fits(rules, text)) return text;
    } catch (error) {
      if (!(error instanceof TooComplex)) throw error;
      tooComplex = true;
    }
    return plainest.value;
  };
}

/** A fixed sequence, so that the same question always has the same answer. */
function sequence(): () => number {
  let seed = 1;
  return () => (seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff;
}

/** A string, as the characters that led to a state. */
interface Trail {
  state: State;
  length: number;
  last?: { code: number; before: Trail };
}

/** Walks an automaton that accepts every string that fits the rules, and perhaps more. */
class Walker {
  private readonly automaton: Automaton;
  private readonly min: number;
  private readonly max: number;

  constructor({ patterns = [], notPatterns = [], formats = [], notFormats = [], except = [], ...size }: StringRules) {
    const literals = except.map((text) => text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"));
    const match = [...patterns.map(expression), ...formats.map((format) => formatOutline(format).expression)];
    const miss = [
      ...[...notPatterns, ...(literals.length > 0 ? [`^(?:${literals.join("|")})$`] : [])].map(expression),
      ...notFormats.map(formatOutline).flatMap((outline) => (outline.exact ? outline.expression : [])),
    ];
    this.automaton = new Automaton(
      match.map((it) => compile(it, true)),
      miss.map((it) => compile(it, false)),
    );
    this.min = size.minLength ?? 0;
    this.max = size.maxLength ?? Infinity;
  }

  shortest(from: Trail = { state: this.automaton.start, length: 0 }): string | undefined {
    let layer = [from];
    const seen = new Set<State>();
    for (let length = from.length; layer.length > 0 && length <= this.max; length++) {
      const done = length >= this.min && layer.find(({ state }) => state.accepts);
      if (done) return spell(done);
      // Short of the least length, a state must be visited again at each length.
      if (length < this.min) seen.clear();
      layer = layer.flatMap((trail) => this.onward(trail).filter(({ state }) => !seen.has(state) && seen.add(state)));
    }
    return undefined;
  }

  /** A random beginning, with the shortest ending that it has. */
  wander(random: () => number, reach = 40): string | undefined {
    const pick = <T>(items: T[]): T | undefined => items[Math.floor(random() * items.length)];
    this.automaton.rest();
    let trail: Trail = { state: this.automaton.start, length: 0 };
    const goal = Math.min(this.max, Math.min(this.min, 64) + Math.floor(random() ** 2 * reach));
    for (let next; trail.length < goal && (next = pick(this.onward(trail, pick)));) trail = next;
    for (let from: Trail | undefined = trail; from; from = from.last?.before) {
      const text = this.shortest(from);
      if (text !== undefined) return text;
    }
    return undefined;
  }

  private onward(before: Trail, pick = (codes: number[]): number | undefined => codes[0]): Trail[] {
    const trails: Trail[] = [];
    this.automaton.alphabet.forEach((codes, letter) => {
      const state = this.automaton.step(before.state, letter);
      if (state !== this.automaton.dead)
        trails.push({ state, length: before.length + 1, last: { code: pick(codes) ?? 0, before } });
    });
    return trails;
  }
}

function spell(trail: Trail): string {
  const characters: string[] = [];
  for (let { last } = trail; last; { last } = last.before) characters.push(String.fromCodePoint(last.code));
  return characters.reverse().join("");
}
