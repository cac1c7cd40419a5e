import { normalDecimal } from "./exact-number.js";
import type { Node } from "./tree.js";
import { equal, isObject, member, stringify } from "./value.js";

/*
 * Finds, for a part of a step's result, the part of the original text that it came from. A wrong guess costs only
 * layout: the writer takes a scalar's spelling from its counterpart only when their values are the same.
 */

export function holds(node: Node, value: unknown): boolean {
  const { children } = node;
  if (!children) return Object.is(node.value, value) || (typeof value === "object" && equal(node.value, value));
  if (node.kind === "array") {
    return Array.isArray(value) && value.length === children.length && children.every((it, i) => holds(it, value[i]));
  }
  return (
    isObject(value) &&
    children.every((child) => holds(child, member(value, child.key ?? ""))) &&
    Object.keys(value).length === children.length
  );
}

export function kindOf(value: unknown): Node["kind"] {
  return Array.isArray(value) ? "array" : isObject(value) ? "object" : "scalar";
}

const SHALLOW = 3;

/** Equal for a node and a value that look alike down to a few levels. */
function sketchValue(value: unknown, levels = SHALLOW): string {
  if (kindOf(value) === "scalar") return typeof value === "string" ? value.slice(0, 200) : stringify(value);
  if (levels === 0) return "";
  const parts = Object.entries(value as object).map(([key, item]) => `${key}:${sketchValue(item, levels - 1)}`);
  return `(${parts.sort().join()})`;
}

function sketchNode(node: Node, levels = SHALLOW): string {
  if (!node.children) return sketchValue(node.value);
  if (levels === 0) return "";
  const parts = node.children.map((child, index) => `${child.key ?? index}:${sketchNode(child, levels - 1)}`);
  return `(${parts.sort().join()})`;
}

function add<K>(index: Map<K, Node[]>, key: K, node: Node): void {
  const nodes = index.get(key);
  if (nodes) nodes.push(node);
  else index.set(key, [node]);
}

/** Pairs the items of an array with the old ones: first those that are unchanged, then the rest in their order. */
export function alignItems(old: readonly Node[], items: readonly unknown[]): (Node | undefined)[] {
  const pairs = items.map((item, index) => (old[index] && holds(old[index], item) ? old[index] : undefined));
  if (!pairs.includes(undefined)) return pairs;
  if (old.length === 1 && items.length === 1) return [...old];
  const taken = new Set(pairs);
  const free = new Map<string, Node[]>();
  for (const node of old.toReversed()) if (!taken.has(node)) add(free, sketchNode(node), node);
  items.forEach((item, index) => taken.add((pairs[index] ??= free.get(sketchValue(item))?.pop())));
  const rest = old.filter((node) => !taken.has(node)).reverse();
  return pairs.map((node) => node ?? rest.pop());
}

/** The parts of a text by content, for values that a step has moved to another level. */
export class MovedParts {
  private readonly strings = new Map<unknown, Node>();
  private readonly numbers = new Map<string, Node[]>();
  private readonly longNumbers = new Map<unknown, Node>();
  private readonly byName = new Map<string | undefined, Node[]>();
  private readonly containers: Node[] = [];
  private bySketch: Map<string, Node[]> | undefined;

  constructor(
    private readonly text: string,
    root: Node,
  ) {
    this.index(root);
  }

  private index(node: Node): void {
    const { value, children } = node;
    if (children) {
      this.containers.push(node);
      if (node.key !== undefined) add(this.byName, node.key, node);
      for (const child of children) this.index(child);
    } else if (typeof value === "string") {
      if (node.end - node.start !== value.length + 2) this.strings.set(value, node);
    } else if (typeof value === "number") {
      const spelling = this.text.slice(node.start, node.end);
      if (spelling === String(value)) return;
      if (node.key !== undefined) add(this.numbers, `${value} ${node.key}`, node);
      if (normalDecimal(spelling) !== normalDecimal(String(value))) this.longNumbers.set(value, node);
      else if (Object.is(value, -0)) this.longNumbers.set("-0", node);
    }
  }

  /** A number whose digits say more than its double does, and which must keep them when it is moved. */
  longNumber(value: number): Node | undefined {
    return this.longNumbers.get(Object.is(value, -0) ? "-0" : value);
  }

  find(value: unknown, key: string | undefined): Node | undefined {
    if (typeof value === "string") return this.strings.get(value);
    if (typeof value === "number") return this.numbers.get(`${value} ${key}`)?.[0];
    const kind = kindOf(value);
    if (kind === "scalar") return undefined;
    const named = key === undefined ? undefined : this.byName.get(key);
    if (named?.length === 1 && named[0]?.kind === kind) return named[0];
    if (this.containers.length < 32)
      return this.containers.find((node) => holds(node, value)) ?? named?.find((it) => it.kind === kind);
    if (!this.bySketch) {
      this.bySketch = new Map();
      for (const node of this.containers) add(this.bySketch, sketchNode(node), node);
    }
    const alike = [...(this.bySketch.get(sketchValue(value))?.slice(0, 8) ?? []), this.byName.get(key)?.[0]];
    const fitting = alike.filter((node) => node?.kind === kind);
    return fitting.find((node) => node?.key === key) ?? fitting[0];
  }
}
