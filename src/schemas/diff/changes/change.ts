export type ChangeKind =
  | "property-added"
  | "property-removed"
  | "property-moved"
  | "required-added"
  | "required-removed"
  | "type-changed"
  | "values-added"
  | "values-removed"
  | "constraint-added"
  | "constraint-removed"
  | "constraint-changed"
  | "closed"
  | "opened"
  | "branch-added"
  | "branch-removed"
  | "deprecated"
  | "annotation-changed";

/** One difference between two schemas. */
export interface Change {
  kind: ChangeKind;
  /** The schema that changed: in the new version, or in the old one if it is gone. */
  pointer: string;
  /** The file that `pointer` leads into, from the schema's own folder, where that is another file. */
  file?: string;
  /** The nearest place in a document that it concerns, with `*` for any item or key. */
  path: string;
  keyword?: string;
  /** Of a property that was added or removed. */
  required?: boolean;
  before?: unknown;
  after?: unknown;
  message: string;
}

/** Whether a change brings something that documents may hold, takes it away, or does neither. */
export function signOf({ kind }: Change): "added" | "removed" | "changed" {
  if (!/^(?:property|values|branch)-/.test(kind) || kind === "property-moved") return "changed";
  return kind.endsWith("-added") ? "added" : "removed";
}
