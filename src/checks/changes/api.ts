export type How =
  | "kept"
  | "moved"
  | "copied"
  | "mapped"
  | "scaled"
  | "converted"
  | "split"
  | "joined"
  | "rewritten"
  | "computed"
  | "reordered"
  | "filled"
  | "dropped";

/** What a step does to one place, and to all below it. */
export interface Change {
  type: string;
  step: string;
  /** With `*` for any item or entry, and `#` for an entry's key. Absent for a value that comes from nowhere. */
  from?: string;
  /** Absent for a value that is dropped. */
  to?: string;
  how: How;
  /** Of values. */
  count: number;
  /** The same happens further down, in a recursive schema. */
  atAnyDepth?: true;
  /** Such as `×1000`, or the value that is filled in. */
  detail?: string;
  /** Examples, each as it was and as it became. Of a mapping, all that were seen. */
  pairs?: [before: unknown, after: unknown][];
}

export type DoubtKind =
  | "undeclared"
  | "leftover"
  | "vanished"
  | "closed"
  | "dropped"
  | "default"
  | "falsy"
  | "merged"
  | "cut"
  | "rounded"
  | "garbled"
  | "partly"
  | "order"
  | "number"
  | "crossed"
  | "unit"
  | "long"
  | "environment";

/** Something that a step does which is probably a mistake. */
export interface Doubt {
  type: string;
  step: string;
  kind: DoubtKind;
  pointer: string;
  message: string;
  /** The smallest input found that shows it. A number that a double cannot hold is given as a string. */
  document: unknown;
  /** In a rehearsal, the document of the source in which it was seen. */
  key?: string;
}
