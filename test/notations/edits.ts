import { attempt } from "../../src/engine/errors/attempt.js";
import { JsonDocument } from "../../src/engine/json/document.js";
import { NotatedDocument, type Notation } from "../../src/notations/notation.js";

/** What a step makes of a text, by the way that a run takes. */
export function edited(notation: Notation, text: string, step: (doc: any) => unknown, traces = true): string {
  const document = new NotatedDocument(notation, text);
  const json = new JsonDocument(document.json!);
  const result = json.write(step(json.value) ?? json.value);
  const withTracers = traces ? document.withTracers("", result) : undefined;
  const input = withTracers && new JsonDocument(withTracers).value;
  return document.write(result, new Map([["", input && attempt(() => step(input) ?? input)]]));
}

export function valueOf(notation: Notation, text: string): any {
  return new JsonDocument(new NotatedDocument(notation, text).json!).value;
}

export class Dice {
  constructor(public state: number) {}

  below(count: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor(((Math.imul(this.state ^ (this.state >>> 15), 2246822507) >>> 0) / 2 ** 32) * count);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }
}

const STRINGS = [
  "new",
  "no",
  "010",
  "2001-01-01",
  "",
  " a",
  "a: b",
  "a #b",
  "it's",
  '"',
  "a,b",
  "- x",
  "---",
  "~",
  "é😀",
];
const LINES = [
  "one\ntwo\n",
  "one\n\n# two",
  "\n",
  "a\n\n",
  " a\nb",
  "a\r\nb",
  "a\tb",
  "\u0085\u2028\0",
  "w ".repeat(50) + "w",
];
const KEYS = ["added", "other", "on", "200", "<<", "a b", "a: b", "", "#", "x\ny", "[", "null"];

function newValue(dice: Dice, depth = 0): unknown {
  const kind = dice.below(depth > 1 ? 3 : 5);
  if (kind < 3) return dice.pick<unknown>([STRINGS, LINES, [7, -1.5, 1e-7, 1e21, 2n ** 70n, true, false, null]][kind]!);
  const items = Array.from({ length: dice.below(3) }, () => newValue(dice, depth + 1));
  return kind === 3 ? items : Object.fromEntries(items.map((it) => [dice.pick(KEYS), it]));
}

const isContainer = (it: any) => Array.isArray(it) || it?.constructor === Object;
const containersIn = (it: any): any[] => (isContainer(it) ? [it, ...Object.values(it).flatMap(containersIn)] : []);
const copy = (it: any): any =>
  !isContainer(it)
    ? it
    : Array.isArray(it)
      ? it.map(copy)
      : Object.fromEntries(Object.entries(it).map(([k, v]) => [k, copy(v)]));

/** Adds, changes, removes, renames, moves, copies, wraps or reorders something in `doc`. */
export function changeAtRandom(doc: any, dice: Dice): void {
  const put = (holder: any, value: unknown) =>
    Array.isArray(holder) ? holder.splice(dice.below(holder.length + 1), 0, value) : (holder[dice.pick(KEYS)] = value);
  const holder = dice.pick(containersIn(doc));
  const key = dice.pick(Object.keys(holder)) as string | undefined;
  if (key === undefined) return void put(holder, newValue(dice));
  const value = holder[key];
  const take = () => (Array.isArray(holder) ? holder.splice(Number(key), 1) : delete holder[key]);
  dice.pick([
    () => put(holder, newValue(dice)),
    () => (holder[key] = newValue(dice)),
    take,
    () => (take(), put(holder, value)),
    () => (take(), put(dice.pick(containersIn(doc)), value)),
    () => put(dice.pick(containersIn(doc)), copy(value)),
    () => (holder[key] = dice.oneIn(2) ? [value] : { inner: value }),
    () => (holder[key] = isContainer(value) ? (Object.values(value)[0] ?? null) : value),
    () => (Array.isArray(holder) ? holder.reverse() : (take(), (holder[key] = value))),
  ])();
}
