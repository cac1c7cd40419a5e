/** The index of a node, or null where nothing is below. */
export type Next = number | null;

export interface PlaceNode {
  /** The value is one of the places. */
  here?: true;
  properties?: [name: string, next: Next][];
  /** For members that `properties` does not name. The first that matches counts. */
  patternProperties?: [pattern: string, next: Next][];
  additionalProperties?: number;
  prefixItems?: Next[];
  items?: number;
}

/** Where in a document a part of its schema applies. Node 0 stands for the document. */
export type Places = PlaceNode[];
