import type { StepObserver } from "../../engine/chain/hop.js";
import { isObject, stringify } from "../../engine/json/value.js";
import type { Stepped } from "./protocol.js";

/** So many of each route's first documents are taken, and as many of those that are drawn. */
const FIRST = 150;
/** So many are taken of the documents that have one kind of value at one place. */
const PER_KIND = 4;
const MOST_NAMES = 64;
const MOST_WORDS = 16;
const MOST_PLACES = 20_000;
const LONGEST_DOCUMENT = 2 ** 20;
/** The characters that may go to documents in which nothing is new, and to all. */
const BUDGET = { usual: 2 ** 19, all: 2 * 2 ** 20 };

const Kind = {
  null: 0,
  false: 1,
  true: 2,
  zero: 3,
  negative: 4,
  fraction: 5,
  whole: 6,
  exact: 7,
  object: 8,
  list: 9,
  foreign: 13,
  text: 14,
} as const;

/** What has been seen at one place. */
class Seen {
  readonly counts = new Uint8Array(Kind.text + 33);
  /** The first few short texts, which may be the values of an enum. */
  readonly words = new Map<string, number>();
  members: Map<string, Seen> | undefined;
  others: Seen | undefined;
}

/**
 * Chooses the documents from which a rehearsal works out what the steps do: the first few, and those with a place or a
 * kind of value that has hardly been seen. Whatever a run would choose from all documents, a thread chooses from its
 * share. So the run can choose again from what its threads send, and their number does not change a report.
 */
export class StepSample {
  private readonly routes = new Map<string, { top: Seen; first: number; drawn: number }>();
  private places = 0;
  private spent = 0;
  private isNew = false;

  takes(route: string, document: unknown, length: number, isDrawn: boolean): boolean {
    if (length > LONGEST_DOCUMENT || this.spent > BUDGET.all) return false;
    let seen = this.routes.get(route);
    if (!seen) this.routes.set(route, (seen = { top: new Seen(), first: 0, drawn: 0 }));
    this.isNew = false;
    this.look(document, seen.top);
    const isUsual = seen.first++ < FIRST || (isDrawn && seen.drawn++ < FIRST);
    const isTaken = this.isNew || (isUsual && this.spent < BUDGET.usual);
    if (isTaken) this.spent += length;
    return isTaken;
  }

  private look(value: unknown, seen: Seen): void {
    if (typeof value === "string") this.lookAtText(value, seen);
    else if (typeof value === "number")
      this.count(seen, value === 0 ? Kind.zero : value < 0 ? Kind.negative : value % 1 ? Kind.fraction : Kind.whole);
    else if (Array.isArray(value)) {
      this.count(seen, Kind.list + Math.min(value.length, 3));
      for (const item of value) this.look(item, (seen.others ??= new Seen()));
    } else if (isObject(value)) {
      this.count(seen, Kind.object);
      for (const key in value) this.look(value[key], seen.members?.get(key) ?? this.newMember(seen, key));
    } else this.count(seen, value === null ? Kind.null : typeof value === "boolean" ? Kind.false + +value : Kind.exact);
  }

  private lookAtText(text: string, seen: Seen): void {
    this.count(seen, Kind.text + 32 - Math.clz32(text.length));
    if ((seen.counts[Kind.foreign] ?? 0) < PER_KIND && /[^ -~]/.test(text)) this.count(seen, Kind.foreign);
    const { words } = seen;
    const count = text.length <= 40 ? (words.get(text) ?? 0) : PER_KIND;
    if (count >= PER_KIND || (count === 0 && words.size === MOST_WORDS)) return;
    words.set(text, count + 1);
    this.isNew = true;
  }

  private newMember(seen: Seen, key: string): Seen {
    const members = (seen.members ??= new Map<string, Seen>());
    if (members.size >= MOST_NAMES || this.places >= MOST_PLACES) return (seen.others ??= new Seen());
    const member = new Seen();
    members.set(key, member);
    this.places++;
    return member;
  }

  private count({ counts }: Seen, kind: number): void {
    const count = counts[kind] ?? 0;
    if (count >= PER_KIND) return;
    counts[kind] = count + 1;
    this.isNew = true;
  }
}

/** Writes down what goes into each step of one document, and what comes out. */
export function recordSteps({ steps }: Stepped): StepObserver {
  return ({ from, to, direction, step }, { consumes, intended }, input) => {
    const before = stringify(input);
    const names = { type: from.type.name, from: from.label, to: to.label, direction, file: step.file };
    return {
      accepted: (output) => void steps.push({ ...names, consumes, intended, before, after: stringify(output) }),
    };
  };
}
