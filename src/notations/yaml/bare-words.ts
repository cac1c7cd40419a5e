import { SchemachainError } from "../../engine/errors/error.js";
import { member } from "../../engine/json/value.js";
import type { Wanted } from "../editing/wanted.js";
import type { Part, Shape } from "../part.js";
import type { SourceText } from "../source-text.js";

/** Endings from Unicode's private use area. They leave a word's place in a sorted list as it is. */
const [BARE, QUOTED] = ["\u{10fff0}", "\u{10fff1}"];

/** A value of a result, and what stands in its place in the file and in the traced result. */
interface Spot {
  value: Wanted;
  /** Only where it surely is the same place. */
  part: Part | undefined;
  traced: unknown;
}

/**
 * To a reader of YAML 1.1, `no` and `"no"` are different values, and to a step they are one. This settles which of the
 * two each such string of a result is, and fails the document rather than guess.
 */
export class BareWords {
  /** The first unquoted occurrence of each. */
  private readonly words = new Map<unknown, Part>();
  /** Those that the document also has in quotes. */
  private readonly mixed = new Set<unknown>();
  private byClue: Map<string, Set<boolean>> | undefined;

  constructor(
    private readonly source: SourceText,
    private readonly root: Part,
  ) {
    const find = (part: Part): void => {
      if (part.isBare && !this.words.has(part.value)) this.words.set(part.value, part);
      part.members.forEach(find);
    };
    const findQuoted = (part: Part): void => {
      if (!part.isBare && this.words.has(part.value)) this.mixed.add(part.value);
      part.members.forEach(findQuoted);
    };
    find(root);
    if (this.words.size > 0) findQuoted(root);
  }

  get areAbsent(): boolean {
    return this.words.size === 0;
  }

  /** A document as JSON, with a tracer for each word that may have moved; undefined where none may have. */
  withTracers(document: Part, result: Wanted): string | undefined {
    const doubtful = new Set<unknown>();
    this.eachWord({ value: result, part: document, traced: undefined }, new Map(), ({ value: { value }, part }) => {
      if (part?.value !== value || this.mixed.has(value)) doubtful.add(value);
    });
    const write = ({ kind, members, value, json, isBare }: Part): string => {
      if (kind === "array") return `[${members.map(write).join()}]`;
      if (kind === "object") return `{${members.map((it) => `${JSON.stringify(it.key)}:${write(it)}`).join()}}`;
      return doubtful.has(value) ? JSON.stringify((value as string) + (isBare ? BARE : QUOTED)) : json;
    };
    return doubtful.size > 0 ? write(document) : undefined;
  }

  /** @param traces for each document that has changed, what the steps made of its tracers, if that is known */
  settle(result: Wanted, traces: ReadonlyMap<Part, unknown>): void {
    if (this.areAbsent) return;
    this.eachWord({ value: result, part: this.root, traced: undefined }, traces, (spot) => {
      spot.value.isBare = this.isBare(spot);
    });
  }

  private isBare({ value, part, traced }: Spot): boolean {
    const word = value.value as string;
    if (traced === word + BARE || traced === word + QUOTED) return traced === word + BARE;
    if (part?.value === word) return part.isBare;
    // The step has made it, whatever the document said.
    if (traced === word) return false;
    for (const clue of cluesTo(value)) {
      const spellings = this.spellingsBy(clue);
      if (spellings?.size === 1) return spellings.has(true);
    }
    const line = this.source.line((this.words.get(word) as Part).start);
    const problem = `It cannot be told whether the result's "${word}" is the unquoted ${word} of line ${line}`;
    const advice = "Quote it there if it is text; otherwise write it as JSON would, such as true, false or a number.";
    const message = `${problem}, which readers of YAML 1.1 take for no string. ${advice}`;
    throw new SchemachainError("INVALID_OUTPUT", message, { pointer: value.pointer });
  }

  private eachWord(spot: Spot, traces: ReadonlyMap<Part, unknown>, visit: (spot: Spot) => void): void {
    const { value, part } = spot;
    const traced = part && traces.has(part) ? traces.get(part) : spot.traced;
    if (this.words.has(value.value)) visit(spot);
    if (value.kind === "scalar") return;
    const old = part?.kind === value.kind ? part.members : [];
    const byKey = new Map(value.kind === "object" ? old.map((it) => [it.key, it]) : []);
    const hasLength = (list: unknown): list is unknown[] => Array.isArray(list) && list.length === value.members.length;
    value.members.forEach((inner, index) => {
      const item = inner.key === undefined && hasLength(old) ? old[index] : undefined;
      const next =
        inner.key === undefined
          ? {
              part: item && agrees(inner, item, traces) ? item : undefined,
              traced: hasLength(traced) ? traced[index] : undefined,
            }
          : { part: byKey.get(inner.key), traced: member(traced, inner.key) };
      this.eachWord({ value: inner, ...next }, traces, visit);
    });
  }

  private spellingsBy(clue: string): Set<boolean> | undefined {
    if (this.byClue) return this.byClue.get(clue);
    const byClue = (this.byClue = new Map<string, Set<boolean>>());
    // By `members`, so that a word counts in each place to which an alias brings it.
    const add = (part: Part, keys: string[]): void => {
      for (const it of this.words.has(part.value) ? clues(part.value, keys) : [])
        byClue.set(it, (byClue.get(it) ?? new Set<boolean>()).add(part.isBare));
      for (const it of part.members) add(it, it.key === undefined ? keys : [...keys, it.key]);
    };
    add(this.root, []);
    return byClue.get(clue);
  }
}

/** The keys that lead to a word, whichever items of lists are on the way, and then only the last of them. */
function clues(word: unknown, keys: string[]): string[] {
  return [JSON.stringify([word, keys]), JSON.stringify([word, keys.at(-1)])];
}

function cluesTo(value: Wanted): string[] {
  const keys: string[] = [];
  for (let it: Wanted | undefined = value; it; it = it.parent) if (it.key !== undefined) keys.unshift(it.key);
  return clues(value.value, keys);
}

/** Whether nothing shows that an item of a list is another than the one that stood at its index. */
function agrees(item: Shape, old: Part, documents: ReadonlyMap<Part, unknown>): boolean {
  // A wrapper keeps its documents in their places, however they change.
  if (documents.has(old)) return true;
  const byKey = new Map(old.members.map((it, index) => [it.key ?? index, it]));
  return item.members.every((it, index) => {
    const before = byKey.get(it.key ?? index);
    if (it.kind !== before?.kind) return true;
    if (it.kind !== "scalar") return agrees(it, before, documents);
    return typeof it.value === "string" ? it.value === before.value : it.json === before.json;
  });
}
