/** What one quick pass over a JSON text finds out. It does not judge whether the text is JSON. */
export interface Scan {
  /** How many object members the text has. Fewer in the parsed value means that a key stood twice. */
  members: number;
  depth: number;
  /** There is white space between tokens. */
  spaced: boolean;
  /** Something may be spelled otherwise than `JSON.stringify` would: a number, an escape or the order of keys. */
  respelled: boolean;
  /** A number may have more digits than a double holds. */
  long: boolean;
}

const QUOTE = 34;
const BACKSLASH = 92;
const ZERO = 48;
const isDigit = (code: number): boolean => code >= ZERO && code <= 57;

export function scan(text: string): Scan {
  const found: Scan = { members: 0, depth: 0, spaced: false, respelled: false, long: false };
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
      if (at < 0) break;
      // JavaScript puts keys such as "10" first, in numeric order.
      if (isDigit(text.charCodeAt(start + 1)) && text.charCodeAt(at + 1) === 58) found.respelled = true;
    } else if (code === 58) found.members++;
    else if (code === 123 || code === 91) found.depth = Math.max(found.depth, ++depth);
    else if (code === 125 || code === 93) depth--;
    else if (isDigit(code)) at = scanNumber(text, at, found) - 1;
    else if (code <= 32 || code === BACKSLASH) found.spaced = true;
  }
  return found;
}

function scanNumber(text: string, start: number, found: Scan): number {
  let end = start;
  let fraction = false;
  let code = text.charCodeAt(end);
  for (; isDigit(code) || code === 46; code = text.charCodeAt(++end)) fraction ||= code === 46;
  if (end - start > 15 || code === 101 || code === 69) found.long = found.respelled = true;
  else if (fraction ? text.charCodeAt(end - 1) === ZERO : text.startsWith("-0", start - 1)) found.respelled = true;
  else if (fraction && text.charCodeAt(start) === ZERO && text.startsWith("0.000000", start)) found.respelled = true;
  return end;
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
