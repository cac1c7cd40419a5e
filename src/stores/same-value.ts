import { attempt } from "../engine/errors/attempt.js";
import { parse } from "../engine/json/document.js";
import { normalDecimal } from "../engine/json/exact-number.js";
import { equal } from "../engine/json/value.js";
import type { Body, StoredVersion } from "./store.js";

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Whether two bodies hold the same JSON value, however they spell it. */
export function sameValue(a: Body, b: Body): boolean {
  return attempt(() => equal(valueOf(a), valueOf(b))) ?? false;
}

/** Parsed as they stand, `1e21` would be a number and the same in full digits a bigint. */
function valueOf(body: Body): unknown {
  const tagged = (token: string): string =>
    token.startsWith('"') ? `"s${token.slice(1)}` : `"n${normalDecimal(token)}"`;
  const text = typeof body === "string" ? body : new TextDecoder("utf-8", { ignoreBOM: true }).decode(body);
  return parse(text.replace(STRING_OR_NUMBER, tagged));
}

/** A number that was written may come back as text, and with the scale of its column. */
export function sameVersion(a: StoredVersion | undefined, b: StoredVersion | undefined): boolean {
  return a === b || (a != null && b != null && typeof a !== typeof b && Number(a) === Number(b));
}
