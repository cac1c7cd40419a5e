import { SchemachainError, messageOf } from "../errors/error.js";
import { DEFAULT_MAX_DEPTH, tooDeep } from "./copy.js";
import { ExactNumber, normalDecimal } from "./exact-number.js";
import { withLongIntegers, withSpellings } from "./patch-up.js";
import { reprint } from "./reprint.js";
import { countMembers, scan } from "./scan.js";
import { parseTree, type Node } from "./tree.js";
import { printUniformly } from "./uniform.js";
import { setMember, stringify, type JsonObject } from "./value.js";

/** A JSON text that has been read, and can be written again with another value. */
export class JsonDocument {
  /** The caller may change it. */
  readonly value: unknown;
  /** Whether `value` may hold a `bigint` or an `ExactNumber`. */
  readonly exact: boolean;
  private readonly plain: boolean;
  private readonly padded: readonly number[] | undefined;
  private tree: Node | undefined;

  /** @param keepsLayout false where the store normalises white space itself, as `jsonb` does */
  constructor(
    private readonly text: string,
    private readonly maxDepth = DEFAULT_MAX_DEPTH,
    keepsLayout = true,
  ) {
    const found = scan(text);
    if (found.depth > maxDepth) throw tooDeep(maxDepth);
    const { long, integers, respelled } = found;
    this.plain = !long && !respelled && !(found.spaced && keepsLayout);
    this.padded = found.padded;
    this.exact = long || integers !== undefined;
    if (long || (integers && respelled)) this.value = exactValue(text, this.parsed());
    else if (integers) this.value = withLongIntegers(this.ordinaryValue(found.members), integers);
    else this.value = this.ordinaryValue(found.members);
  }

  /** The text of `value`, in which all that this document already held is spelled as it was. */
  write(value: unknown, holdsExact = true): string {
    let printed: string | undefined;
    if (this.plain) printed = holdsExact ? stringify(value) : JSON.stringify(value);
    else if (!this.exact && !holdsExact && !this.padded) printed = printUniformly(this.text, value);
    if (printed !== undefined && this.padded) printed = withSpellings(printed, this.text, this.padded);
    return printed ?? reprint(this.text, this.parsed(), value);
  }

  private parsed(): Node {
    return (this.tree ??= parseTree(this.text, this.maxDepth));
  }

  /** `JSON.parse` does the work; our parser runs only to say what is wrong, and where. */
  private ordinaryValue(members: number): unknown {
    let value: unknown;
    try {
      value = JSON.parse(this.text);
    } catch (cause) {
      this.parsed();
      throw new SchemachainError("BAD_JSON", `Bad JSON: ${messageOf(cause)}.`, { cause });
    }
    if (members > 0 && countMembers(value as object) !== members) this.parsed();
    return value;
  }
}

/** Parses JSON text with numbers exact. */
export function parse(text: string): unknown {
  return new JsonDocument(text).value;
}

function exactValue(text: string, root: Node): unknown {
  separateTwins(text, root);
  const build = ({ kind, children = [], value }: Node): unknown => {
    if (kind === "scalar") return value;
    if (kind === "array") return children.map(build);
    const object: JsonObject = {};
    for (const child of children) setMember(object, child.key ?? "", build(child));
    return object;
  };
  return build(root);
}

/**
 * `0.1` and `0.10000000000000001` are one double. Where a document holds both, the longer becomes an `ExactNumber`,
 * so that each keeps its own digits wherever a step puts it.
 */
function separateTwins(text: string, root: Node): void {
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
}
