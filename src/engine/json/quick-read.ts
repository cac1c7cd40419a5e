import { tooDeep } from "./copy.js";
import { withLongIntegers, withSpellings } from "./patch-up.js";
import { countMembers, scan } from "./scan.js";
import { printUniformly } from "./uniform.js";
import { stringify } from "./value.js";

/** A text that `JSON.parse` has read. */
export interface QuickRead {
  value: unknown;
  exact: boolean;
  /** Each number that JavaScript would print otherwise, as it is spelled. */
  odd: string[] | undefined;
  /** Undefined where it takes the careful printer. */
  write(value: unknown, holdsExact: boolean): string | undefined;
}

/** Undefined where it takes our own parser: to keep all digits, or to say what is wrong, and where. */
export function readQuickly(text: string, maxDepth: number, keepsLayout: boolean): QuickRead | undefined {
  const { depth, long, integers, respelled, spaced, padded, members } = scan(text);
  if (depth > maxDepth) throw tooDeep(maxDepth);
  if (long || (integers && respelled)) return undefined;
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (members > 0 && countMembers(parsed as object) !== members) return undefined;
  const isPlain = !respelled && !(spaced && keepsLayout);
  return {
    value: integers ? withLongIntegers(parsed, integers) : parsed,
    exact: integers !== undefined,
    odd: padded?.flatMap((start, index) => (index % 2 === 0 ? text.slice(start, padded[index + 1]) : [])),
    write(value, holdsExact) {
      if (!isPlain) return integers || holdsExact || padded ? undefined : printUniformly(text, value);
      const printed = holdsExact ? stringify(value) : JSON.stringify(value);
      return padded ? withSpellings(printed, text, padded) : printed;
    },
  };
}
