/** What one quick pass over a JSON text finds out. It does not judge whether the text is JSON. */
export interface Scan {
  /** How many object members the text has. Fewer in the parsed value means that a key stood twice. */
  members: number;
  depth: number;
  /** There is white space between tokens. */
  spaced: boolean;
  /** A string may be escaped, or keys be ordered, otherwise than `JSON.stringify` would. */
  respelled: boolean;
  /** A number may have more digits than a double holds, and is no plain integer. */
  long: boolean;
  /** The start and end of each short number that JavaScript would print otherwise, such as `5.0`. */
  padded: number[] | undefined;
  /** The integers past 2^53. */
  integers: string[] | undefined;
}

const QUOTE = 34;
const ZERO = 48;
const isDigit = (code: number): boolean => code >= ZERO && code <= 57;

export function scan(text: string): Scan {
  const found: Scan = {
    members: 0,
    depth: 0,
    spaced: false,
    respelled: false,
    long: false,
    padded: undefined,
    integers: undefined,
  };
  let backslash = text.indexOf("\\");
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      const start = at;
      at = text.indexOf('"', at + 1);
      while (backslash >= 0 && backslash < at) {
        const escaped = text.charCodeAt(backslash + 1);
        if (escaped === 117 || escaped === 47) found.respelled = true;
        else if (escaped === QUOTE) at = text.indexOf('"', at + 1);
        backslash = text.indexOf("\\", backslash + 2);
      }
      if (at < 0 || at + 1 === text.length) break;
      const next = text.charCodeAt(at + 1);
      // JavaScript puts keys such as "10" first, in numeric order.
      if (next !== 44 && isDigit(text.charCodeAt(start + 1)) && (next === 58 || next <= 32)) found.respelled = true;
      if (next === 58) found.members++;
      if (next === 58 || next === 44) at++;
    } else if (code === 58) found.members++;
    else if (code === 123 || code === 91) found.depth = Math.max(found.depth, ++depth);
    else if (code === 125 || code === 93) depth--;
    else if (isDigit(code) || code === 45) at = scanNumber(text, at, found) - 1;
    else if (code <= 32) found.spaced = true;
  }
  return found;
}

function scanNumber(text: string, start: number, found: Scan): number {
  const first = text.charCodeAt(start) === 45 ? start + 1 : start;
  let end = first;
  let fraction = false;
  let code = text.charCodeAt(end);
  for (; isDigit(code) || code === 46; code = text.charCodeAt(++end)) fraction ||= code === 46;
  if (end - first > 15 || code === 101 || code === 69) return scanLongNumber(text, start, found);
  const zeroAtEnd = text.charCodeAt(end - 1) === ZERO;
  const small = text.charCodeAt(first) === ZERO && (fraction ? text.startsWith("0.000000", first) : first > start);
  if (small || (fraction && zeroAtEnd)) (found.padded ??= []).push(start, end);
  return end;
}

const NUMBER_PART = /[\d.eE+-]*/y;

function scanLongNumber(text: string, start: number, found: Scan): number {
  NUMBER_PART.lastIndex = start;
  const spelling = NUMBER_PART.exec(text)?.[0] ?? "";
  const value = Number(spelling);
  const huge = Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (huge && /^-?\d+$/.test(spelling)) (found.integers ??= []).push(spelling);
  else if (huge || String(value) !== spelling) found.long = true;
  return start + spelling.length;
}

/** How many object members a parsed value has, at any depth. */
export function countMembers(value: object): number {
  let count = 0;
  if (Array.isArray(value)) {
    for (const item of value as unknown[]) if (typeof item === "object" && item !== null) count += countMembers(item);
    return count;
  }
  for (const key in value) {
    const item = (value as Record<string, unknown>)[key];
    count += typeof item === "object" && item !== null ? countMembers(item) + 1 : 1;
  }
  return count;
}
