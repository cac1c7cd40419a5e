import { DEFAULT_MAX_DEPTH } from "./copy.js";
import { ExactNumber, normalDecimal } from "./exact-number.js";
import { watchPlaces } from "./odd-places.js";
import { readQuickly, type QuickRead } from "./quick-read.js";
import { reprint } from "./reprint.js";
import type { Spellings } from "./tracers.js";
import { parseTree, type Node } from "./tree.js";
import { setMember, type JsonObject } from "./value.js";

/** A JSON text that has been read, and can be written again with another value. */
export class JsonDocument {
  /** The caller may change it. */
  readonly value: unknown;
  /** Whether `value` may hold a `bigint` or an `ExactNumber`. */
  readonly exact: boolean;
  /** Each double that JavaScript would print otherwise, as it is spelled. */
  readonly odd: readonly string[] | undefined;
  /** Whether a result has those beyond doubt where they were. */
  readonly haveStayed: ((result: unknown) => boolean) | undefined;
  readonly #quick: QuickRead | undefined;
  #tree: Node | undefined;

  /** @param keepsLayout false where the store normalises white space itself, as `jsonb` does */
  constructor(
    private readonly text: string,
    private readonly maxDepth = DEFAULT_MAX_DEPTH,
    keepsLayout = true,
  ) {
    this.#quick = readQuickly(text, maxDepth, keepsLayout);
    const { value, exact, odd } = this.#quick ?? this.#readCarefully();
    this.value = value;
    this.exact = exact;
    this.odd = odd;
    this.haveStayed = odd && watchPlaces(odd, value);
  }

  /** The text of `value`, in which all that this document already held is spelled as it was. */
  write(value: unknown, holdsExact = true, spellings?: Spellings): string {
    const printed = spellings ? undefined : this.#quick?.write(value, holdsExact);
    return printed ?? reprint(this.text, this.#parsed(), value, new Set(this.odd?.map(Number)), spellings);
  }

  /** The value anew, with each double replaced by what `replace` gives for its spelling. */
  withDoubles(replace: (spelling: string) => number | undefined): unknown {
    return valueOf(this.#parsed(), ({ value, start, end }) =>
      typeof value === "number" ? (replace(this.text.slice(start, end)) ?? value) : value,
    );
  }

  #parsed(): Node {
    return (this.#tree ??= parseTree(this.text, this.maxDepth));
  }

  #readCarefully(): Omit<QuickRead, "write"> {
    let exact = false;
    let odd: string[] | undefined;
    const value = valueOf(separateTwins(this.text, this.#parsed()), ({ value, start, end }) => {
      exact ||= typeof value === "bigint" || value instanceof ExactNumber;
      const spelling = typeof value === "number" && this.text.slice(start, end);
      if (spelling && spelling !== String(value)) (odd ??= []).push(spelling);
      return value;
    });
    return { value, exact, odd };
  }
}

/** Parses JSON text with numbers exact. */
export function parse(text: string): unknown {
  return new JsonDocument(text).value;
}

/** The value of a tree, with what `scalar` gives for each of its leaves. */
export function valueOf(node: Node, scalar: (node: Node) => unknown): unknown {
  const { kind, children = [] } = node;
  if (kind === "scalar") return scalar(node);
  if (kind === "array") return children.map((child) => valueOf(child, scalar));
  const object: JsonObject = {};
  for (const child of children) setMember(object, child.key ?? "", valueOf(child, scalar));
  return object;
}

/**
 * `0.1` and `0.10000000000000001` are one double. Where a document holds both, the longer becomes an `ExactNumber`,
 * so that each keeps its own digits wherever a step puts it.
 */
function separateTwins(text: string, root: Node): Node {
  const byValue = new Map<number, Node[]>();
  const visit = (node: Node): void => {
    node.children?.forEach(visit);
    if (typeof node.value !== "number" || Number.isSafeInteger(node.value)) return;
    const twins = byValue.get(node.value);
    if (twins) twins.push(node);
    else byValue.set(node.value, [node]);
  };
  visit(root);
  const spelling = (node: Node): string => text.slice(node.start, node.end);
  for (const [value, nodes] of byValue) {
    if (nodes.length < 2 || new Set(nodes.map((node) => normalDecimal(spelling(node)))).size < 2) continue;
    for (const node of nodes) {
      if (normalDecimal(spelling(node)) !== normalDecimal(String(value))) node.value = new ExactNumber(spelling(node));
    }
  }
  return root;
}
