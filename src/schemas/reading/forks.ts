import type { Schema, SchemaObject } from "../linking/linked.js";

/** A place where the value decides which of some schemas, the `branches`, apply. */
export type Fork = { branches: Schema[] } & (
  | { keyword: "oneOf" | "anyOf" }
  | { keyword: "if"; test?: Schema; then?: Schema; otherwise?: Schema }
  | { keyword: "dependentSchemas"; property: string }
);

const known = new WeakMap<SchemaObject, Fork[]>();

/** A part gives the same objects each time, so that a fork can be remembered by its identity. */
export function forksIn(part: SchemaObject): readonly Fork[] {
  let forks = known.get(part);
  if (forks) return forks;
  known.set(part, (forks = []));
  const { oneOf, anyOf, if: test, then, else: otherwise, dependentSchemas = {} } = part;
  if (oneOf) forks.push({ keyword: "oneOf", branches: oneOf });
  if (anyOf) forks.push({ keyword: "anyOf", branches: anyOf });
  const branches = [then, otherwise].filter((it) => it !== undefined);
  if (test !== undefined || branches.length > 0) forks.push({ keyword: "if", test, then, otherwise, branches });
  for (const [property, schema] of Object.entries(dependentSchemas))
    forks.push({ keyword: "dependentSchemas", property, branches: [schema] });
  return forks;
}

/** The branches of a `oneOf` or an `anyOf`, and none of a condition. */
export function unionBranches({ keyword, branches }: Fork): Schema[] {
  return keyword === "oneOf" || keyword === "anyOf" ? branches : [];
}
