import type { JsonObject } from "./value.js";

/*
 * A compact text whose only oddities are `5.0` or long ids is common, and too common for our own parser and printer.
 * `JSON.parse` and `JSON.stringify` do the work, and these two functions mend what they got wrong.
 */

/** Puts the integers past 2^53 in place of their rounded doubles. Both stand in the order of the text. */
export function withLongIntegers(root: unknown, spellings: readonly string[]): unknown {
  let next = 0;
  const mend = (value: unknown): unknown => {
    if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) return BigInt(spellings[next++] ?? "");
    if (typeof value !== "object" || value === null) return value;
    for (const key in value) {
      if (next === spellings.length) break;
      const item = (value as JsonObject)[key];
      const mended = mend(item);
      if (mended !== item) (value as JsonObject)[key] = mended;
    }
    return value;
  };
  return mend(root);
}

/** Past this many, searching the text for each would cost more than printing it with care. */
const MOST_RESPELLED = 16;

function places(text: string, member: string): number[] {
  const found: number[] = [];
  for (let at = text.indexOf(member); at >= 0; at = text.indexOf(member, at + 1)) {
    if ("{,".includes(text.charAt(at - 1)) && ",}".includes(text.charAt(at + member.length))) found.push(at);
  }
  return found;
}

/**
 * Gives numbers such as `5.0` their spelling back in `printed`. Undefined unless each is found beyond doubt: under the
 * same key and as often as before, with no other spelling of it under that key.
 *
 * @param spans the start and end of each such number in `text`
 */
export function withSpellings(printed: string, text: string, spans: readonly number[]): string | undefined {
  if (spans.length > MOST_RESPELLED * 2) return undefined;
  const spellings = new Map<string, string>();
  for (let index = 0; index < spans.length; index += 2) {
    const [start = 0, end] = [spans[index], spans[index + 1]];
    const quote = text.lastIndexOf('"', start - 3);
    const name = text.slice(quote, start);
    if (text[quote - 1] === "\\" || !/^"\w[^"]*":$/.test(name)) return undefined;
    const spelling = text.slice(start, end);
    const usual = name + String(Number(spelling));
    if ((spellings.get(usual) ?? name + spelling) !== name + spelling) return undefined;
    spellings.set(usual, name + spelling);
  }
  let result = printed;
  for (const [usual, written] of spellings) {
    const found = places(result, usual);
    if (found.length === 0 || found.length !== places(text, written).length || places(text, usual).length > 0)
      return undefined;
    for (const at of found.reverse()) result = result.slice(0, at) + written + result.slice(at + usual.length);
  }
  return result;
}
