import type { Files } from "./folders.js";
import { schema } from "./repositories.js";

/** A store that holds one version of a type. */
export const storeOf = (type: string, version: number, extra: object = {}) => ({
  type: "array",
  items: { $ref: `../../${type}/${version}/schema.json` },
  default: [],
  ...extra,
});

const earlier = (version: number) => (version > 1 ? String(version - 1) : undefined);

/** The schema file of a type of records, whose versions are "1", "2", … */
export function record(type: string, version: number, properties: object, extra: object = {}): Files {
  const content = schema(String(version), earlier(version), { ...extra, properties });
  return { [`schemas/${type}/${version}/schema.json`]: content };
}

/** The schema file of a version of the database `db`. */
export const database = (version: number, stores: object, extra: object = {}) =>
  record("db", version, stores, { database: "test", ...extra });

/** The file of the step that leads to `version`: a patch, a function's text, or a module's. */
export function stepTo(type: string, version: number, step: string | object[]): Files {
  const name = `upgrades/${type}/upgrade_v${version}_from_v${version - 1}`;
  if (typeof step !== "string") return { [`${name}.json`]: step };
  return { [`${name}.ts`]: step.includes("export ") ? step : `export default ${step};` };
}
