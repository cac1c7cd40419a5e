import { attempt } from "../engine/errors/attempt.js";
import { stringify } from "../engine/json/value.js";
import { jsonLog } from "../system/json-log.js";
import { log } from "./log.js";
import { send } from "./standard-streams.js";

/** Text from documents and schemas must not steer the terminal. */
function printable(text: string): string {
  // eslint-disable-next-line no-control-regex -- these are the characters to defuse
  return text.replace(/[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

/** A command's result, on standard output. */
export function print(text: string, stream: NodeJS.WritableStream = process.stdout): void {
  send(stream, `${printable(text)}\n`);
}

/** Progress and messages, on standard error. */
export function tell(text: string): void {
  if (jsonLog.isOn) log("message", { message: text });
  else print(text, process.stderr);
}

/** Why the command could not run. */
export function complain(message: string, code?: string): void {
  if (jsonLog.isOn) log("error", { code, message });
  else tell(`schemachain: ${message}`);
}

/** Prints a report as JSON or in words: two renderings of the same thing. */
export function printReport<Report>(
  report: Report,
  json: boolean | undefined,
  inWords: (report: Report) => string,
  stream?: NodeJS.WritableStream,
): void {
  if (jsonLog.isOn && stream === process.stderr) log("report", { report: JSON.parse(asJson(report)) as unknown });
  else print(json ? asJson(report) : inWords(report), stream);
}

function asJson(report: unknown): string {
  // A report may quote a document with numbers that a double cannot hold.
  return attempt(() => JSON.stringify(report, undefined, 2)) ?? stringify(report);
}

/** `1 document`, `1,200 documents`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

/** `toLocaleString` would load locale data, which takes a good part of a small run. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ",");
}

/** For a line of a list that quotes a name, which may hold a line break. */
export function oneLine(text: string): string {
  return text.replaceAll("\n", "\\n");
}
