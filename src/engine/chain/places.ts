import type { Kind } from "../json/kind.js";

/** A question about a value. `at` asks it of a member or an element, and fails where there is none. */
export type Test =
  | boolean
  | { kinds: Kind[] }
  | { values: unknown[] }
  | { at: string | number; test: Test }
  | { not: Test }
  | { all: Test[] }
  | { any: Test[] };

/** When a branch applies: a test, or in a patch the index of one. */
export type When = Test | number;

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
  /** Further nodes that apply to some values. Only `branchWalker` follows these. */
  branches?: [when: When, next: number][];
}

/** Where in a document a part of its schema applies. Node 0 stands for the document. */
export type Places = PlaceNode[];
