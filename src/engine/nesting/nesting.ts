import type { Places } from "../chain/places.js";

/** Where a schema holds documents of one version of a type. */
export interface Embedding {
  type: string;
  version: string;
  places: Places;
}

/** The embedded documents on both sides of a link. docs/patches.md defines it, and every runtime runs this form. */
export interface Nesting {
  format: 1;
  before: Embedding[];
  after: Embedding[];
  /** The outermost places where the two schemas hold documents of their own version, as folders in a folder. */
  own?: { before: Embedding[]; after: Embedding[] };
}
