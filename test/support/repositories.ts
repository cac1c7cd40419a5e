import type { Files } from "./folders.js";

/** An open object schema that requires its marker. */
export function schema(version: string | number, previousVersion?: unknown, extra: Record<string, any> = {}) {
  return {
    type: "object",
    previousVersion,
    ...extra,
    required: ["schemaVersion", ...(extra.required ?? [])],
    properties: { schemaVersion: { const: version }, ...extra.properties },
  };
}

/** The type `doc` with versions "1", "2", …, and these functions as the steps between them. */
export function chain(...steps: string[]): Files {
  const files: Files = { current_version: `doc ${steps.length + 1}\n`, "schemas/doc/1/schema.json": schema("1") };
  steps.forEach((step, index) => {
    const [from, to] = [String(index + 1), String(index + 2)];
    files[`schemas/doc/${to}/schema.json`] = schema(to, from);
    files[`upgrades/doc/upgrade_v${to}_from_v${from}.ts`] = step.includes("export ") ? step : `export default ${step};`;
  });
  return files;
}

/** As `chain`, with schemas that have no marker. Nothing in a result shows that it has been stepped. */
export function unmarked(...steps: string[]): Files {
  const files: Files = { ...chain(...steps), "schemas/doc/type.json": { versionOutside: true } };
  for (let version = 1; version <= steps.length + 1; version++) {
    const previousVersion = version > 1 ? String(version - 1) : undefined;
    files[`schemas/doc/${version}/schema.json`] = {
      type: "object",
      previousVersion,
      properties: { n: { type: "integer" } },
    };
  }
  return files;
}

export const RAISE = "(doc) => ({ ...doc, n: doc.n + 1 })";

/** Each upgrade raises `n` by one, so a step that ran twice shows. */
export const counter = () => chain(RAISE);

/** The first version is a list and nothing else. */
export const BARE_ARRAYS = {
  ...chain("(items) => ({ items })"),
  "schemas/doc/type.json": { unversioned: "1" },
  "schemas/doc/1/schema.json": { type: "array" },
  "schemas/doc/2/schema.json": schema("2", "1"),
};
