import { toLabel } from "../../engine/chain/label.js";
import { suggest } from "../../engine/errors/suggest.js";
import { isPointer } from "../../engine/json/pointer.js";
import { isObject } from "../../engine/json/value.js";
import { DEFAULT_DIALECT, DIALECTS, type Dialect } from "../../schemas/linking/dialect.js";

/** The content of `type.json`, with its defaults filled in. */
export interface TypeSettings {
  versionAt: string[];
  versionFormat: string | undefined;
  aliases: Record<string, string[]>;
  unversioned: string[];
  versionOutside: boolean;
  match: unknown;
  dialect: Dialect;
  formats: boolean;
}

const isMarkerPointer = (value: unknown): boolean => isPointer(value) && value !== "";

const isLabel = (value: unknown): boolean => typeof value === "string" || typeof value === "number";
const areLabels = (value: unknown): boolean => [value].flat().every(isLabel);

type Key = keyof TypeSettings | "$schema";

const RULES: Record<Key, [accepts: (value: unknown) => boolean, wanted: string]> = {
  $schema: [(value) => typeof value === "string", "a string"],
  versionAt: [
    (value) => (Array.isArray(value) ? value.length > 0 && value.every(isMarkerPointer) : isMarkerPointer(value)),
    'a JSON Pointer such as "/schemaVersion", or a list of them',
  ],
  versionFormat: [
    (value) => typeof value === "string" && value.split("{version}").length === 2,
    'a text that has {version} once, such as "https://example.org/{version}/schema.json"',
  ],
  aliases: [
    (value) => isObject(value) && Object.values(value).every(areLabels),
    'an object that lists markers and ranges for versions, such as { "2": ["2-rc.1", ">=1.4.0 <2.1.0"] }',
  ],
  unversioned: [areLabels, "a version, or a list of versions"],
  versionOutside: [(value) => typeof value === "boolean", "true or false"],
  match: [(value) => isObject(value) || typeof value === "boolean", "a JSON Schema"],
  dialect: [(value) => DIALECTS.includes(value as Dialect), `one of ${DIALECTS.join(", ")}`],
  formats: [(value) => typeof value === "boolean", "true or false"],
};

type Report = (problem: string) => void;

function accepted(written: [string, unknown][], report: Report): Partial<Record<Key, unknown>> {
  const given: Partial<Record<Key, unknown>> = {};
  for (const [name, value] of written) {
    const key = name as Key;
    if (!Object.hasOwn(RULES, key)) report(`"${key}" is not a setting. ${suggest(key, Object.keys(RULES))}`);
    else if (RULES[key][0](value)) given[key] = value;
    else report(`"${key}" must be ${RULES[key][1]}.`);
  }
  return given;
}

const labelsIn = (value: unknown): string[] => [value ?? []].flat().map((it) => toLabel(it as string));

/** Reports each bad key, and uses the default in its place. */
export function parseTypeSettings(written: unknown, report: Report): TypeSettings {
  if (!isObject(written)) report("It must hold an object.");
  const given = accepted(Object.entries(isObject(written) ? written : {}), report);
  const aliases = Object.entries(given.aliases ?? {}).map(([label, it]) => [toLabel(label), [it].flat().map(String)]);
  return {
    ...markerSettings(given, { versionAt: ["/schemaVersion"], versionFormat: undefined }, report),
    aliases: Object.fromEntries(aliases) as TypeSettings["aliases"],
    unversioned: [...new Set(labelsIn(given.unversioned))],
    versionOutside: given.versionOutside === true,
    match: given.match,
    dialect: (given.dialect ?? DEFAULT_DIALECT) as Dialect,
    formats: given.formats !== false,
  };
}

/** Where a marker stands, and the text around its label. */
export type MarkerSettings = Pick<TypeSettings, "versionAt" | "versionFormat">;

/** A version's schema may say these in place of its type. */
export function parseMarkerSettings(schema: unknown, ofType: MarkerSettings, report: Report): MarkerSettings {
  const own = Object.entries(isObject(schema) ? schema : {}).filter(([key]) => /^version(?:At|Format)$/.test(key));
  return markerSettings(accepted(own, report), ofType, report);
}

function markerSettings(given: Partial<Record<Key, unknown>>, usual: MarkerSettings, report: Report): MarkerSettings {
  const versionAt = [given.versionAt ?? usual.versionAt].flat() as string[];
  const versionFormat = (given.versionFormat ?? usual.versionFormat) as string | undefined;
  if (versionFormat === undefined || versionFormat === "{version}") return { versionAt, versionFormat: undefined };
  if (versionAt.length === 1) return { versionAt, versionFormat };
  report('"versionFormat" needs a marker of one part, and "versionAt" lists several.');
  return { versionAt, versionFormat: undefined };
}
