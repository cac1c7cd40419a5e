import { equal } from "../../engine/json/value.js";
import { unicodePattern } from "../linking/pattern.js";
import { unionBranches } from "./forks.js";
import { allows, typeOf } from "./json-types.js";
import { matches, onlyValues } from "./part.js";
import type { Reading } from "./reading.js";

/**
 * False where a schema plainly bars a value.
 *
 * @param hasFormat whether a text has a format; by default any may
 */
export function mayAccept(
  reading: Reading,
  value: unknown,
  hasFormat?: (format: string, text: string) => boolean,
): boolean {
  const isAmong = (values: unknown[] | undefined): boolean | undefined => values?.some((it) => equal(it, value));
  const type = typeOf(value);
  // A number that is kept as text may be a whole one.
  const fitsType = allows(reading.types, type) || (type === "number" && allows(reading.types, "integer"));
  if (reading.isEmpty || !fitsType || isAmong(reading.listed) === false) return false;
  if (reading.all("not").some((it) => isAmong(onlyValues(it)))) return false;
  if (typeof value === "string") {
    if (!reading.all("pattern").every((it) => matches(unicodePattern(it) ?? "", value))) return false;
    if (hasFormat && !reading.all("format").every((it) => hasFormat(it, value))) return false;
  }
  const fork = reading.forks.find((it) => unionBranches(it).length > 0);
  return !fork || fork.branches.some((branch) => mayAccept(reading.taking(fork, [branch]), value, hasFormat));
}
