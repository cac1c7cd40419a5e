import { parsePointer } from "../engine/json/pointer.js";

export type Kind = "object" | "array" | "scalar";

/** A value as a step sees it. */
export interface Shape {
  readonly kind: Kind;
  readonly key: string | undefined;
  readonly members: readonly Shape[];
  /** A scalar's value. */
  readonly value: unknown;
  /** As JSON text. A result has it for scalars only. */
  readonly json: string;
  /** Whether it is an unquoted string that YAML 1.1 takes for something else, such as `no` or `2001-01-01`. */
  readonly isBare: boolean;
}

/** `pair` is the mapping in YAML's `[a: 1]`, which has no braces. */
export type Style = "brackets" | "block" | "pair" | "alias" | "plain" | "'" | '"' | "|" | ">";

/**
 * A value in a file, with its key and its comments. The offsets follow each other as they are listed:
 *
 *     ‹top› # a heading, and a blank line
 *     ‹above› # a comment on this value
 *     ‹from› key ‹keyEnd› : ‹opened› &anchor ‹propertiesEnd› ‹start› value ‹end› , # a comment ‹bottom›
 *
 * `top` and `bottom` stand before a line break, not behind it.
 */
export class Part implements Shape {
  kind: Kind = "scalar";
  style: Style = "plain";
  key: string | undefined;
  value: unknown;
  json = "";
  isBare = false;
  /** What is written inside it. */
  readonly children: Part[] = [];
  /** What a step sees inside it: that includes what aliases and merge keys bring. */
  members: Part[] = this.children;
  readonly previous: Part | undefined;

  top = 0;
  above = 0;
  keyEnd: number;
  opened: number;
  propertiesEnd: number;
  start: number;
  end: number;
  bottom = 0;
  /** Where the comma behind it stands, or -1. */
  comma = -1;
  /** The indentation that its further lines are relative to. */
  indent = "";

  anchor: string | undefined;
  /** As it is written. */
  tag: string | undefined;
  /** Whether the tag says more than JSON can. */
  hasOwnTag = false;
  /** What an alias stands for. */
  target: Part | undefined;
  isMerge = false;
  holdsAnchor = false;
  /** Whether it is written as `key:`, and not as `? key` or as a key alone. */
  hasSimpleKey = true;
  /** Where the lines of a `|` or `>` scalar end. Its `end` is that of the header. */
  bodyEnd: number | undefined;

  constructor(
    readonly parent: Part | undefined,
    readonly from: number,
  ) {
    this.keyEnd = this.opened = this.propertiesEnd = this.start = this.end = from;
    this.previous = parent?.children.at(-1);
    parent?.children.push(this);
  }
}

/** A part and all that is written inside it, in the order of the text. */
export function partsOf(part: Part, all: Part[] = []): Part[] {
  all.push(part);
  for (const child of part.children) partsOf(child, all);
  return all;
}

/** Finds parts by pointers that are known to lead to one. */
export function partFinder(root: Part): (pointer: string) => Part {
  const indexes = new Map<Part, Map<string, Part>>();
  const inside = (part: Part, key: string): Part => {
    const index = indexes.get(part) ?? new Map(part.members.map((it, place) => [it.key ?? String(place), it]));
    indexes.set(part, index);
    return index.get(key) as Part;
  };
  return (pointer) => parsePointer(pointer).reduce(inside, root);
}
