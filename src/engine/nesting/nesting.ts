import type { Places } from "../chain/places.js";

/** Where a schema holds documents of one version of a type. */
export interface Embedding {
  type: string;
  version: string;
  places: Places;
  /** The places are in unions, where a value counts if it has a marker and is valid under the version that this names. */
  ifMarked?: true;
}

/** For the two schemas of a link. */
export interface Embeddings {
  before: Embedding[];
  after: Embedding[];
}

/** The embedded documents on both sides of a link. docs/patches.md defines it, and every runtime runs this form. */
export interface Nesting extends Embeddings {
  format: 1;
  /** The outermost places where the two schemas hold documents of their own version, as folders in a folder. */
  own?: Embeddings;
  /** The places, at any depth, of the versions that stand inside other embedded documents. */
  inner?: Embeddings;
  /** The places where only some values are such documents, as in a union of objects. */
  unsure?: Embeddings;
}
