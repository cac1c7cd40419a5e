import { toLabel } from "../../engine/chain/label.js";
import { suggest } from "../../engine/errors/suggest.js";
import { isPointer } from "../../engine/json/pointer.js";
import { isObject } from "../../engine/json/value.js";
import { DEFAULT_DIALECT, DIALECTS, type Dialect } from "../../schemas/linking/dialect.js";

/** The content of `type.json`, with its defaults filled in. */
export interface TypeSettings {
  versionAt: string[];
  unversioned: string | undefined;
  match: unknown;
  dialect: Dialect;
  formats: boolean;
}

const isMarkerPointer = (value: unknown): boolean => isPointer(value) && value !== "";

const RULES: Record<keyof TypeSettings, [accepts: (value: unknown) => boolean, wanted: string]> = {
  versionAt: [
    (value) => (Array.isArray(value) ? value.length > 0 && value.every(isMarkerPointer) : isMarkerPointer(value)),
    'a JSON Pointer such as "/schemaVersion", or a list of them',
  ],
  unversioned: [(value) => typeof value === "string" || typeof value === "number", "a version"],
  match: [(value) => isObject(value) || typeof value === "boolean", "a JSON Schema"],
  dialect: [(value) => DIALECTS.includes(value as Dialect), `one of ${DIALECTS.join(", ")}`],
  formats: [(value) => typeof value === "boolean", "true or false"],
};

/** Reports each bad key, and uses the default in its place. */
export function parseTypeSettings(written: unknown, report: (problem: string) => void): TypeSettings {
  if (!isObject(written)) report("It must hold an object.");
  const given: Partial<Record<keyof TypeSettings, unknown>> = {};
  for (const [name, value] of Object.entries(isObject(written) ? written : {})) {
    const key = name as keyof TypeSettings;
    if (!Object.hasOwn(RULES, key)) report(`"${key}" is not a setting. ${suggest(key, Object.keys(RULES))}`);
    else if (RULES[key][0](value)) given[key] = value;
    else report(`"${key}" must be ${RULES[key][1]}.`);
  }
  return {
    versionAt: [given.versionAt ?? "/schemaVersion"].flat() as string[],
    unversioned: given.unversioned === undefined ? undefined : toLabel(given.unversioned as string),
    match: given.match,
    dialect: (given.dialect ?? DEFAULT_DIALECT) as Dialect,
    formats: given.formats !== false,
  };
}
