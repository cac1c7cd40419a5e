import { inferEscaping } from "./style.js";

/**
 * Most texts come from a standard printer: `JSON.stringify` with an indent, or Python's `json.dumps`. If such a printer
 * gives back `text` to the letter, it also prints `value`, much faster than the one that follows each gap.
 * Neither may hold exact numbers.
 */
export function printUniformly(text: string, value: unknown): string | undefined {
  const [, newline, unit] = /^[[{](\r?\n)( {1,10}|\t)\S/.exec(text) ?? [];
  const spaced = /^\{"[^"]*": /.test(text);
  const escape = inferEscaping(text);
  const print = (what: unknown): string => {
    const printed = escape(JSON.stringify(what, undefined, unit ?? (spaced ? 1 : 0)));
    if (newline === undefined) return spaced ? printed.replace(/,\n */g, ", ").replace(/\n */g, "") : printed;
    return newline === "\n" ? printed : printed.replaceAll("\n", newline);
  };
  const body = text.trimEnd();
  return print(JSON.parse(body)) === body ? print(value) + text.slice(body.length) : undefined;
}
