/** A bound on a release number: how it compares, and with what. */
export type Bound = [operator: "<" | "<=" | ">" | ">=" | "=", release: string];

export interface Aliases {
  version: string;
  /** Markers that count as the version. */
  values: string[];
  /** A release counts as the version if it keeps all the bounds of one of these. */
  ranges: Bound[][];
}

/** What a repository says about the markers of a type, beyond where they stand. It is plain JSON. */
export interface MarkerPlan {
  /** For the versions that have one, the text before and after the label. */
  formats: [version: string, before: string, after: string][];
  aliases: Aliases[];
  /** The versions that documents without a marker may have. */
  unversioned: string[];
  /** Whether the version is kept outside the documents. */
  outside: boolean;
}
