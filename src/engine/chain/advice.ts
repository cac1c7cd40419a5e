/* Works out the way out of a failure, where that takes a look at the document. A bundle has no-advice.ts instead. */
import { SchemachainError } from "../errors/error.js";
import { Copier } from "../json/copy.js";
import { isObject } from "../json/value.js";
import type { Chain } from "./chain.js";
import { isValid, type Held } from "./held.js";
import { toLabel } from "./label.js";
import type { Lineage, Version } from "./lineage.js";
import { writeMarker } from "./marker.js";
import type { SchemaError } from "./model.js";

const NO_ZONE = " (it has no time zone)";

/** "unversioned" is named only where the document cannot be of a later version, and so be stepped twice. */
export function forNoMarker(document: Held, type: Lineage): string {
  const settings = `schemas/${type.name}/type.json`;
  const [first, ...others] = [...type.versions.values()].filter((it) => fitsMarked(document.value, it));
  if (first && others.length === 0 && isValid(document, first))
    return `It fits ${first.label}: if all such documents are that, name it as "unversioned" in ${settings}.`;
  return (
    `If the marker is elsewhere, set "versionAt" in ${settings}. If the version is kept outside, give it with --from ` +
    'or --version-column. Consumer views list theirs by "schemachain views".'
  );
}

function fitsMarked(document: unknown, version: Version): boolean {
  const copier = new Copier(Infinity, true);
  const value = copier.copy(document, "INVALID_INPUT");
  if (isObject(value)) writeMarker(value, version, [], true);
  return isValid({ value, exact: copier.exact }, version);
}

export function forUnknownMarker(written: string | number, type: Lineage): string {
  const aliases = 'say what the marker means with "aliases"';
  if (/\d/.test(String(written)) && !/^v?\d/.test(String(written)))
    return `Describe the text around the label with "versionFormat", or ${aliases}, in type.json.`;
  // Labels have no order of their own, so this decides the advice alone.
  const isEarlier = (it: Version): boolean => toLabel(written).localeCompare(it.label, "en", { numeric: true }) < 0;
  return /^v?\d/.test(String(written)) && type.newest.some(isEarlier)
    ? `If it is an application's release, ${aliases} in type.json; else add that version.`
    : `The repository may be out of date: update it, or ${aliases} in type.json.`;
}

export const forForeign = (): string => "Use --skip-foreign, or widen that in type.json.";

export const forNoType = (): string =>
  'Name the type (--type), give the document a "schemaType", or set "match" in type.json.';

/** @param pointer where its marker belongs; none where its type was not recognised */
export function forUnreadResult(pointer: string | undefined): string {
  return pointer
    ? `Its marker cannot be written at ${pointer}: leave an object around it, or change "versionAt" in type.json.`
    : 'Keep its "schemaType", or have "match" accept it in type.json.';
}

export function forInvalid({ label, type }: Version, violation: string): string {
  const repair = type.model.steps.find(({ direction, to }) => direction === "repair" && to === label);
  if (repair) return `An upgrade gives it to ${repair.file}.`;
  const formats = violation.endsWith(NO_ZONE) ? ' ("formats": false in type.json allows that)' : "";
  return `Mend the document, or the schema if that is too strict${formats}, or write repair_v${label}.ts.`;
}

export function forList({ value }: Held): string | undefined {
  return Array.isArray(value)
    ? "A step makes one document of one, and cannot split it: put the list into an object, as in { items }."
    : undefined;
}

/** What to add to a violation, which an API's client may get to see. */
export function forValue({ params }: SchemaError, value: unknown): string {
  const isLocal =
    /^(?:date-)?time$/.test(String(params.format)) && /(?:^|[Tt ])\d\d:\d\d:\d\d(?:\.\d+)?$/.test(String(value));
  return isLocal ? NO_ZONE : "";
}

/** JSON inside a string is a document only of a version whose schema describes such strings. */
export function assertDecoded(chain: Chain, document: Held, named: string | undefined): void {
  if (typeof document.value !== "string" || !/^\s*[{[]/.test(document.value)) return;
  const isMeant = (name: string): boolean =>
    [...chain.type(name).versions.values()].some((it) => !it.compiled.declaresMarker && isValid(document, it));
  if ((named === undefined ? chain.model.typeNames : [named]).some(isMeant)) return;
  const message =
    "The document is a string that holds JSON: it was encoded twice. Decode it once, or add an " +
    '"unversioned" version of the type "string", whose step calls JSON.parse.';
  throw new SchemachainError("NO_VERSION", message);
}
