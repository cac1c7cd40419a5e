import { formatPointer } from "../../engine/json/pointer.js";
import { parseTree, type Node } from "../../engine/json/tree.js";
import type { Kind, Part, Shape } from "../part.js";

/** A value of a step's result, on its way into the file. */
export class Wanted implements Shape {
  members: Wanted[] = [];
  /** The part whose place and comments it takes over. No two values have one origin. */
  origin: Part | undefined;
  /** A scalar of the same value, to spell it by. */
  model: Part | undefined;
  /** The entries to write, in their order. */
  written: Wanted[] = [];
  /** The entry that is written before it. */
  previous: Wanted | undefined;
  isBare = false;
  staysAlias = false;
  /** Whether the text of its origin says it already. */
  isIntact = false;

  constructor(
    readonly parent: Wanted | undefined,
    readonly key: string | undefined,
    readonly kind: Kind,
    readonly value: unknown,
    readonly json: string,
  ) {}

  get pointer(): string {
    const { parent, key } = this;
    return parent ? parent.pointer + formatPointer([key ?? parent.members.indexOf(this)]) : "";
  }
}

export function readWanted(json: string): Wanted {
  const convert = (node: Node, parent?: Wanted): Wanted => {
    const spelling = node.children ? "" : json.slice(node.start, node.end);
    const wanted = new Wanted(parent, node.key, node.kind, node.value, spelling);
    wanted.members = node.children?.map((child) => convert(child, wanted)) ?? [];
    return wanted;
  };
  return convert(parseTree(json, Infinity));
}
