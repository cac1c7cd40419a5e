import { attempt } from "../../engine/errors/attempt.js";
import { detectEncoding } from "../../engine/json/encoding.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { continuesAValue, firstLines, leadsToAValue, separatorOf, type Line } from "./lines.js";
import { isGap, type Form } from "./piece.js";
import { ValueFinder } from "./split-concatenated.js";
import { ValueSkipper } from "./value-skipper.js";

/** How much of a file is searched for a value that does not keep to a line of its own. */
export const LOOK_AHEAD = 64 * 1024;
const [OPEN_ARRAY, OPEN_OBJECT] = [91, 123];

/** What is known of a text beside its content. One that is `named as lines` holds lines unless it plainly does not. */
export type Origin = "stream" | "file" | "named as lines";

/**
 * Tells a form from the start of a UTF-8 text, or gives undefined if that takes more. Where there is doubt, the text is
 * one document, which then fails as a whole: a part of it must never be taken for a document.
 */
export function guessForm(head: Buffer, ended: boolean, origin: Origin): Form | undefined {
  const start = head.findIndex((byte) => !isGap(byte));
  if (start < 0) return !ended ? undefined : origin === "file" ? "json" : "lines";
  if (origin === "named as lines" && head[start] !== OPEN_OBJECT) {
    if (!ended && head.length < 64) return undefined;
    // An exporter may have written an array, a line for each item, under a name for lines.
    return /^\s*\[\s*\n\s*\{/.test(head.toString("latin1", 0, 64)) ? "array" : "lines";
  }
  if (head[start] === OPEN_ARRAY) return "array";
  if (origin === "file" && !mayHoldSeveral(head)) return ended ? "json" : undefined;
  const [first, ...rest] = firstLines(head, 9, ended);
  if (first && isOneObject(first)) return behindWholeLine(head, rest, ended, origin);

  const hasSeenLines = ended || rest.length > 1;
  const hasLines = hasSeenLines && first !== undefined && followDamagedLine(first, rest);
  if (hasLines) return origin !== "named as lines" && isRow(first.bytes) ? "concatenated" : "lines";
  if (!hasSeenLines && head.length < LOOK_AHEAD) return undefined;
  const firstEnd = head[start] === OPEN_OBJECT ? new ValueSkipper().skip(head, start) : start;
  const next = firstEnd < 0 ? undefined : head.subarray(firstEnd).find((byte) => !isGap(byte));
  if (next === undefined && !ended) return undefined;
  if (origin === "named as lines") {
    const isAlone = rest.length === 0 ? next === OPEN_OBJECT : head.subarray(start, firstEnd).includes(10);
    return firstEnd > 0 && isAlone && parses(head.subarray(start, firstEnd)) ? "concatenated" : "lines";
  }
  return next === OPEN_OBJECT ? "concatenated" : hasSeenLines ? "json" : undefined;
}

function behindWholeLine(head: Buffer, rest: Line[], ended: boolean, origin: Origin): Form | undefined {
  if (origin === "named as lines") return "lines";
  // A stream may be live, so its first line does not wait for a second.
  if (origin === "file" && !ended && (head.length < LOOK_AHEAD || rest.length === 0)) return undefined;
  if (rest[0] && continuesAValue(rest[0])) return "json";
  if (breaksWithLines(head.subarray(0, LOOK_AHEAD))) return "concatenated";
  return origin === "stream" || rest.some(({ bytes }) => bytes[0] === OPEN_OBJECT) ? "lines" : "json";
}

/** Whether the lines behind a first one that is no document are documents, and not the inside of one. */
function followDamagedLine(first: Line, rest: Line[]): boolean {
  const [second] = rest;
  if (!second || second.isIndented || !isOneObject(second)) return false;
  return !leadsToAValue(first) && !rest.some(continuesAValue);
}

function isOneObject({ bytes }: Line): boolean {
  return bytes[0] === OPEN_OBJECT && new ValueSkipper().skip(bytes, 0) === bytes.length;
}

function valuesIn(text: Buffer): ValueFinder {
  const finder = new ValueFinder();
  finder.feed(text, 0);
  return finder;
}

/** Whether a line is nothing but objects in a row. */
function isRow(line: Buffer): boolean {
  const { spans, problem } = valuesIn(line);
  return !problem && spans.at(-1) === line.length && spans.every((at, index) => index % 2 || line[at] === OPEN_OBJECT);
}

/** Whether a sound object takes several lines, or shares its line with the one before it. */
function breaksWithLines(text: Buffer): boolean {
  const { spans } = valuesIn(text);
  const separator = separatorOf(text);
  for (let index = 2; index < spans.length; index += 2) {
    const [before = 0, start = 0, end = 0] = spans.slice(index - 1, index + 2);
    const lineEnd = text.indexOf(separator, before);
    const nextEnd = text.indexOf(separator, start);
    const isOwnLine = lineEnd >= 0 && lineEnd < start && (nextEnd < 0 || nextEnd >= end);
    if (!isOwnLine && text[start] === OPEN_OBJECT && text[before - 1] === 125 && parses(text.subarray(start, end)))
      return true;
  }
  return false;
}

function parses(text: Buffer): boolean {
  return attempt(() => JSON.parse(text.toString()) as unknown) !== undefined;
}

/** A quick look that is false for nearly every single document: there, each inner object follows `:`, `,` or `[`. */
function mayHoldSeveral(text: Uint8Array): boolean {
  for (let at = text.indexOf(OPEN_OBJECT, 1); at >= 0; at = text.indexOf(OPEN_OBJECT, at + 1)) {
    let before = at - 1;
    let startsLine = false;
    for (; before >= 0 && isGap(text[before]); before--) startsLine ||= text[before] === 10 || text[before] === 13;
    if (before < 0) continue;
    const byte = text[before];
    const isInner = byte === 58 || byte === OPEN_ARRAY || (byte === 44 && text[at - 1] !== 10);
    if (byte === 125 || (startsLine && !isInner)) return true;
  }
  return false;
}

/** Whether a whole file that is not zipped is one document, in any of our encodings. */
export function isOneDocument(file: Uint8Array): boolean {
  if (file[0] === OPEN_OBJECT && file[1] !== 0 && !mayHoldSeveral(file)) return true;
  const encoding = attempt(() => detectEncoding(file));
  if (!encoding) return true;
  const { charset, mark } = encoding;
  const text = charset === "utf-8" ? toBytes(file).subarray(mark) : Buffer.from(new TextDecoder(charset).decode(file));
  return guessForm(text, true, "file") === "json";
}
