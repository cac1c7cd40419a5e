import type { CharSet } from "refa";
import { TooComplex, type Point, type Program } from "./program.js";

type Form =
  | { kind: "character"; point: Extract<Point, { kind: "character" }> }
  | { kind: "all" | "any"; parts: State[] }
  | { kind: "not"; part: State };

/** What the rest of a string must satisfy: a Boolean formula over points in the patterns. */
export type State = Form & { id: number; accepts: boolean; steps: (State | undefined)[] };

/** The order in which characters are tried, so that strings come out readable. */
const PREFERRED =
  "abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-_./:@ !\"#$%&'()*+,;<=>?[\\]^`{|}~éß中😀";
const MAX_WORK = 2_000_000;

/** An expression without the `u` flag sees a character beyond its range as surrogates. */
const has = (set: CharSet, code: number): boolean => set.has(code > set.maximum ? 0xd800 : code);

/** The deterministic automaton of the strings that match some programs and miss others, built as it is walked. */
export class Automaton {
  /** Samples of each class of characters that the patterns do not tell apart. */
  readonly alphabet: number[][];
  readonly start: State;
  readonly dead: State;
  private readonly states = new Map<string | Point, State>();
  private work = 0;

  constructor(match: Program[], miss: Program[]) {
    this.alphabet = classesOf([...match, ...miss].flatMap(({ sets }) => [...sets]));
    this.dead = this.join("any", []);
    const enter = ({ start }: Program): State => this.enter(start, undefined, []);
    this.start = this.join("all", [...match.map(enter), ...miss.map((program) => this.not(enter(program)))]);
  }

  /** Gives the next search a fresh allowance. */
  rest(): void {
    this.work = 0;
  }

  /** The state after a character of the class `letter`. */
  step(state: State, letter: number): State {
    this.spend();
    return (state.steps[letter] ??= this.derive(state, letter));
  }

  private derive(state: State, letter: number): State {
    if (state.kind === "not") return this.not(this.step(state.part, letter));
    if (state.kind !== "character") {
      const parts = state.parts.map((part) => this.step(part, letter));
      return this.join(state.kind, parts);
    }
    const code = this.alphabet[letter]?.[0] ?? 0;
    return has(state.point.set, code) ? this.enter(state.point.next, code, []) : this.dead;
  }

  /** Follows all that consumes no character. `within` holds the look-aheads on the way, since loops come back to them. */
  private enter(start: Point, previous: number | undefined, within: Point[]): State {
    const reached = new Set([start]);
    const parts: State[] = [];
    for (const point of reached) {
      this.spend();
      if (point.kind === "match") return this.join("all", []);
      if (point.kind === "character") parts.push(this.intern(point, { kind: "character", point }, false));
      else if (point.kind === "choice") for (const option of point.options) reached.add(option);
      else if (point.kind === "behind") {
        if ((previous !== undefined && has(point.set, previous)) !== point.negate) reached.add(point.next);
      } else if (!within.includes(point)) {
        const inner = this.enter(point.inner, previous, []);
        const rest = this.enter(point.next, previous, [...within, point]);
        parts.push(this.join("all", [point.negate ? this.not(inner) : inner, rest]));
      }
    }
    return this.join("any", parts);
  }

  private not(part: State): State {
    if (part.kind === "not") return part.part;
    if ("parts" in part && part.parts.length === 0) return this.join(part.kind === "all" ? "any" : "all", []);
    return this.intern(`!${part.id}`, { kind: "not", part }, !part.accepts);
  }

  private join(kind: "all" | "any", given: State[]): State {
    const parts = [...new Set(given.flatMap((part) => (part.kind === kind ? part.parts : part)))];
    const decisive = parts.length === 1 ? parts[0] : parts.find((it) => "parts" in it && it.parts.length === 0);
    if (decisive) return decisive;
    this.spend(parts.length);
    parts.sort((a, b) => a.id - b.id);
    const accepts = kind === "all" ? parts.every((it) => it.accepts) : parts.some((it) => it.accepts);
    return this.intern(kind + parts.map((it) => it.id).join(), { kind, parts }, accepts);
  }

  private intern(key: string | Point, form: Form, accepts: boolean): State {
    let state = this.states.get(key);
    if (!state) this.states.set(key, (state = { ...form, id: this.states.size, accepts, steps: [] }));
    return state;
  }

  private spend(amount = 1): void {
    if ((this.work += amount) > MAX_WORK) throw new TooComplex();
  }
}

function classesOf(all: CharSet[]): number[][] {
  const sets = [...new Map(all.map((set) => [`${set.maximum} ${set.toRangesString()}`, set])).values()];
  const edges = sets.flatMap(({ ranges }) => ranges.flatMap(({ min, max }) => [min, max + 1]));
  const preferred = Array.from(PREFERRED, (character) => character.codePointAt(0) ?? 0);
  const classes = new Map<string, number[]>();
  for (const code of new Set([...preferred, 10, ...edges.filter((it) => it <= 0x10ffff), 0x10000, 0])) {
    const signature = sets.map((set) => Number(has(set, code))).join("");
    const members = classes.get(signature);
    if (!members) classes.set(signature, [code]);
    else if (code < 0xd800 || code > 0xdfff) members.push(code);
  }
  return [...classes.values()];
}
