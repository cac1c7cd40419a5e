export const DIALECTS = ["draft-04", "draft-06", "draft-07", "2019-09", "2020-12"] as const;
export type Dialect = (typeof DIALECTS)[number];
export const DEFAULT_DIALECT: Dialect = "draft-07";

/** The dialect that a `$schema` names; undefined where it is absent or foreign. */
export function dialectOf(uri: unknown): Dialect | undefined {
  if (typeof uri !== "string") return undefined;
  const name = /^https?:\/\/json-schema\.org\/(?:draft\/)?([^/]+)\/(?:hyper-)?schema#?$/.exec(uri.trim())?.[1];
  return DIALECTS.find((dialect) => dialect === name);
}

export function isModern(dialect: Dialect): boolean {
  return dialect === "2019-09" || dialect === "2020-12";
}
