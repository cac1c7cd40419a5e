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
  readonly #strings = new Map<unknown, Node>();
  readonly #byName = new Map<string | undefined, Node[]>();
  readonly #containers: Node[] = [];
  #bySketch: Map<string, Node[]> | undefined;

  constructor(root: Node) {
    this.#index(root);
  }

  #index(node: Node): void {
    const { value, children } = node;
    if (children) {
      this.#containers.push(node);
      if (node.key !== undefined) add(this.#byName, node.key, node);
      for (const child of children) this.#index(child);
    } else if (typeof value === "string" && !this.#strings.has(value)) this.#strings.set(value, node);
  }

  find(value: unknown, key: string | undefined): Node | undefined {
    if (typeof value === "string") return this.#strings.get(value);
    const kind = kindOf(value);
    if (kind === "scalar") return undefined;
    const named = key === undefined ? undefined : this.#byName.get(key);
    if (named?.length === 1 && named[0]?.kind === kind) return named[0];
    if (this.#containers.length < 32)
      return this.#containers.find((node) => holds(node, value)) ?? named?.find((it) => it.kind === kind);
    if (!this.#bySketch) {
      this.#bySketch = new Map();
      for (const node of this.#containers) add(this.#bySketch, sketchNode(node), node);
    }
    const alike = [...(this.#bySketch.get(sketchValue(value))?.slice(0, 8) ?? []), this.#byName.get(key)?.[0]];
    const fitting = alike.filter((node) => node?.kind === kind);
    return fitting.find((node) => node?.key === key) ?? fitting[0];
  }
}

/** The numbers of a text that a result no longer has in their places. Each gives its spelling to one that has moved. */
export class LeftNumbers {
  readonly #byValue = new Map<unknown, Node[]>();
  readonly #first = new Map<unknown, Node>();

  constructor(root: Node, values: ReadonlySet<unknown>, kept: ReadonlySet<Node>) {
    const visit = (node: Node): void => {
      node.children?.toReversed().forEach(visit);
      if (!values.has(node.value)) return;
      this.#first.set(node.value, node);
      if (!kept.has(node)) add(this.#byValue, node.value, node);
    };
    visit(root);
  }

  /** One of the next few that had the same key, or else the next. */
  take(value: number, key: string | undefined, mayBeCopy: boolean): Node | undefined {
    const nodes = this.#byValue.get(value) ?? [];
    const next = nodes.slice(-16);
    const named = next.findLastIndex((node) => node.key === key);
    return nodes.splice(named < 0 ? -1 : named - next.length, 1)[0] ?? (mayBeCopy ? this.#first.get(value) : undefined);
  }
}
