import { isNoStringInYaml11 } from "./library.js";
import { typeOfPlain } from "./scalars.js";

/** What only an escape can hold, or what YAML 1.1 takes for a line break. Tabs and line feeds are judged apart. */
// eslint-disable-next-line no-control-regex -- these are the characters that YAML forbids
const UNPRINTABLE = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff\p{Surrogate}]/gu;

/** Whether text that can stand unquoted in a block can do so between brackets too. */
export function fitsBrackets(plain: string): boolean {
  return !/^$|[,[\]{}?]|^:|:$/.test(plain);
}

/** Unquoted only if every reader of YAML 1.1 or 1.2 takes it for this string. */
function canBePlain(text: string, inBrackets: boolean): boolean {
  if (/^[\s!"#%&'*,:>?@[\]`{|}]|^-(?:\s|$)|^(?:---|\.\.\.)|[\t\n]|: | #|[\s:]$/.test(text)) return false;
  if (inBrackets && !fitsBrackets(text)) return false;
  return typeOfPlain(text) === "str" && !isNoStringInYaml11(text);
}

/** A new string on one line. */
export function inlineString(text: string, quote: "'" | '"', mayBePlain: boolean, inBrackets: boolean): string {
  const isPrintable = text.search(UNPRINTABLE) < 0 && !/[\t\n]/.test(text);
  if (isPrintable && mayBePlain && canBePlain(text, inBrackets)) return text;
  if (isPrintable && quote === "'") return `'${text.replaceAll("'", "''")}'`;
  return JSON.stringify(text).replace(UNPRINTABLE, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/**
 * A new string as a `|` or `>` block, unless that would need more than the plainest header.
 *
 * @param width where given, the text is folded to it
 */
export function blockString(text: string, width?: number): { header: string; lines: string[] } | undefined {
  const body = text.replace(/\n$/, "");
  if (text.search(UNPRINTABLE) >= 0 || /^$|^\s|\n$|\n[ \t]+(?:\n|$)/.test(body)) return undefined;
  const chomping = body === text ? "-" : "";
  if (width === undefined) return { header: `|${chomping}`, lines: body.split("\n") };
  const lines: string[] = [];
  let isFolding = false;
  for (const paragraph of body.split("\n")) {
    const folds = /^[^ \t]/.test(paragraph);
    // One line break between two lines reads as a space, unless one of them is indented.
    if (folds && isFolding) lines.push("");
    if (paragraph !== "") isFolding = folds;
    for (const line of folds ? folded(paragraph, width) : [paragraph]) lines.push(line);
  }
  return { header: `>${chomping}`, lines };
}

function folded(paragraph: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of paragraph.split(/(?<=\S) (?=\S)/)) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}
