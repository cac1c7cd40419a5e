import { isObject, stringify } from "../../engine/json/value.js";

/** Values that are a little simpler than `value`, the biggest cuts first. Repeating this always comes to an end. */
export function* smaller(value: unknown): Generator<unknown> {
  if (Array.isArray(value)) {
    yield* withoutSome(value);
    for (const [index, item] of value.entries()) for (const less of inner(item)) yield value.with(index, less);
  } else if (isObject(value)) {
    const entries = Object.entries(value);
    for (const kept of withoutSome(entries)) yield Object.fromEntries(kept);
    for (const [index, [key, item]] of entries.entries()) {
      for (const less of inner(item)) yield Object.fromEntries(entries.with(index, [key, less]));
    }
  } else if (typeof value === "string") yield* smallerStrings(value);
  else if (typeof value === "number") yield* smallerNumbers(value);
  else if (value === true) yield false;
}

/** Below the top, a container may give way to a scalar, or to one of its own parts as in a recursive schema. */
function* inner(value: unknown): Generator<unknown> {
  if (typeof value === "object" && value !== null) {
    yield* ["", 0, null];
    yield* Object.values(value).filter((part) => typeof part === "object");
  }
  yield* smaller(value);
}

/** The list less all of it, less each half, each quarter, and so on down to each item. */
function* withoutSome<T>(items: readonly T[]): Generator<T[]> {
  for (let width = items.length; width >= 1; width = width === 1 ? 0 : Math.ceil(width / 2)) {
    for (let start = 0; start < items.length; start += width) yield items.toSpliced(start, width);
  }
}

function* smallerStrings(text: string): Generator<string> {
  const characters = [...text];
  if (characters.length > 1) yield "a";
  let cuts = 0;
  for (const kept of withoutSome(characters)) {
    if (++cuts > 100) break;
    yield kept.join("");
  }
  const plain = text.replace(/[^a]/gu, "a");
  if (plain !== text) yield plain;
}

function* smallerNumbers(value: number): Generator<number> {
  const whole = Math.trunc(value);
  const candidates = [0, 1, Math.abs(value), whole, Number((value % 1).toFixed(6)), Number(value.toFixed(1))];
  for (let cut = Math.trunc(whole / 2); cut !== 0; cut = Math.trunc(cut / 2)) candidates.push(value - cut);
  const length = stringify(value).length;
  for (const candidate of new Set(candidates.map((it) => it + 0))) {
    const saved = length - stringify(candidate).length;
    if (saved > 0 || (saved === 0 && Math.abs(candidate) < Math.abs(value))) yield candidate;
  }
}
