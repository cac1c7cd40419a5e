import { LeftNumbers, MovedParts, alignItems, holds, kindOf } from "./counterparts.js";
import { closing, indentAfter, inferStyle, opening, type Style } from "./style.js";
import type { Spellings } from "./tracers.js";
import type { Node } from "./tree.js";
import { member, stringify, type JsonObject } from "./value.js";

/**
 * Prints `value`, taking spelling and white space from the text that it was made from.
 *
 * @param odd the numbers that the text spells in a way of its own
 */
export function reprint(text: string, root: Node, value: unknown, odd = new Set(), spellings?: Spellings): string {
  const first = new Printer(text, root, odd);
  const printed = first.document(value, spellings);
  if (!first.hasStrays) return printed;
  // Which numbers have left their places is known only once all is printed.
  const left = new LeftNumbers(root, odd, first.kept);
  return new Printer(text, root, odd, left).document(value, spellings);
}

/** A child about to be printed, and its counterpart among the old container's children. */
interface Entry {
  key: string | undefined;
  value: unknown;
  old: Node | undefined;
  /** The counterpart stands at the same level, so its white space needs no shifting. */
  level?: boolean;
  /** Its part of the `Spellings`. */
  spellings?: unknown;
}

const INDEX_KEY = /^(?:0|[1-9]\d*)$/;

class Printer {
  /** The odd numbers that stand where they stood. */
  readonly kept = new Set<Node>();
  /** Whether one of their values stands elsewhere, and nothing tells how it came there. */
  hasStrays = false;
  #escapes: boolean | undefined;
  #inferred: Style | undefined;
  #indexed: MovedParts | undefined;

  constructor(
    private readonly text: string,
    private readonly root: Node,
    private readonly odd: ReadonlySet<unknown>,
    private readonly left?: LeftNumbers,
  ) {}

  get #style(): Style {
    return (this.#inferred ??= inferStyle(this.text, this.root));
  }

  get #moved(): MovedParts {
    return (this.#indexed ??= new MovedParts(this.root));
  }

  document(value: unknown, spellings?: Spellings): string {
    const { text, root } = this;
    const before = text.slice(0, root.start);
    const indent = indentAfter(closing(text, root)) ?? indentAfter(`\n${before}`) ?? "";
    const inline = root.children?.length ? indentAfter(opening(text, root)) === undefined : true;
    return (
      before +
      this.#any({ key: undefined, value, old: root, level: true, spellings }, indent, inline) +
      text.slice(root.end)
    );
  }

  /**
   * @param indent the indentation of the line on which the value starts
   * @param inline whether its container stands on one line
   */
  #any(entry: Entry, indent: string, inline: boolean): string {
    const { key, value, old, level, spellings } = entry;
    const kind = kindOf(value);
    if (kind === "scalar") return this.#scalar(entry);
    const model = old?.kind === kind ? old : this.#moved.find(value, key);
    const entries = Array.isArray(value) ? items(value, model) : members(value as JsonObject, model);
    if (spellings) entries.forEach((it, index) => (it.spellings = member(spellings, it.key ?? String(index))));
    const [open, close] = kind === "array" ? "[]" : "{}";
    if (entries.length === 0) {
      return `${open}${model && model === old && !model.children?.length ? opening(this.text, model) : ""}${close}`;
    }
    const body = model?.children?.length
      ? this.#like(model, entries, indent, level === true && model === old)
      : this.#fresh(kind, entries, indent, inline);
    return `${open}${body}${close}`;
  }

  #scalar({ key, value, old, spellings }: Entry): string {
    let model = old && holds(old, value) ? old : undefined;
    if (this.odd.has(value)) {
      if (model?.key !== key) model = undefined;
      if (model) this.kept.add(model);
      if (typeof spellings === "string") return spellings;
      if (!model && !spellings) {
        this.hasStrays = true;
        // A fraction that turns up twice was copied, whereas a whole number may well be the step's own.
        model = this.left?.take(value as number, key, !Number.isInteger(value));
      }
    } else if (!model && typeof value === "string" && (this.#escapes ??= this.text.includes("\\"))) {
      model = this.#moved.find(value, key);
    }
    if (model && holds(model, value)) return this.text.slice(model.start, model.end);
    return typeof value === "string" ? this.#style.quote(value) : stringify(value);
  }

  /** The inside of a container, with the white space of `model`. */
  #like(model: Node, entries: Entry[], indent: string, level: boolean): string {
    const { text } = this;
    const old = model.children ?? [];
    const end = closing(text, model);
    const oldIndent = level ? indent : (indentAfter(end) ?? indent);
    const shift = (gap: string): string =>
      oldIndent === indent ? gap : gap.replaceAll(`\n${oldIndent}`, `\n${indent}`);
    const start = shift(opening(text, model));
    const inline = indentAfter(start) === undefined;
    let printed = "";
    let lineIndent = indent;
    let previous: Node | undefined;
    let follows: Map<Node | undefined, Node | undefined> | undefined;
    entries.forEach((entry, index) => {
      let gap = start;
      if (index > 0) {
        // Two old neighbours keep what stood between them; otherwise the gap at this position serves.
        const inPlace = entry.old === old[index] && previous === old[index - 1];
        if (!inPlace) follows ??= new Map(old.map((node, at) => [node, old[at - 1]]));
        const neighbours = inPlace || (previous && follows?.get(entry.old) === previous);
        const at = Math.min(index, old.length - 1);
        const [left, right] = neighbours && entry.old ? [previous, entry.old] : [old[at - 1], old[at]];
        if (left && right) gap = shift(text.slice(left.end, right.keyStart));
        else gap = inline ? this.#style.comma : `,${start}`;
      }
      if (gap.length > 1 || !inline) lineIndent = indentAfter(gap) ?? lineIndent;
      entry.level = level;
      printed += gap + this.#name(entry) + this.#any(entry, lineIndent, inline);
      previous = entry.old;
    });
    return printed + shift(end);
  }

  /** The inside of a container that the text has no model for. */
  #fresh(kind: Node["kind"], entries: Entry[], indent: string, inline: boolean): string {
    const { newline, unit, comma, padding, inlineLists } = this.#style;
    const list = kind === "array" && inlineLists && entries.every(({ value }) => kindOf(value) === "scalar");
    if (inline || list || unit === undefined) {
      const pad = kind === "object" ? padding : "";
      return pad + entries.map((entry) => this.#name(entry) + this.#any(entry, indent, true)).join(comma) + pad;
    }
    const inner = indent + unit;
    const lines = entries.map((entry) => newline + inner + this.#name(entry) + this.#any(entry, inner, false));
    return lines.join(",") + newline + indent;
  }

  #name({ key, old }: Entry): string {
    if (key === undefined) return "";
    return old?.key === key ? this.text.slice(old.keyStart, old.start) : this.#style.quote(key) + this.#style.colon;
  }
}

function items(array: unknown[], model: Node | undefined): Entry[] {
  const pairs = model?.children ? alignItems(model.children, array) : [];
  return array.map((value, index) => ({ key: undefined, value, old: pairs[index] }));
}

function members(object: JsonObject, model: Node | undefined): Entry[] {
  const old = model?.children ?? [];
  let keys = Object.keys(object);
  if (keys.length === old.length && keys.every((key, index) => old[index]?.key === key)) {
    return keys.map((key, index) => ({ key, value: object[key], old: old[index] }));
  }
  const byKey = new Map(old.map((node) => [node.key, node]));
  if (INDEX_KEY.test(keys[0] ?? "")) keys = inWrittenOrder(keys, old, byKey);
  const gone = old.filter((node) => !Object.hasOwn(object, node.key ?? "")).slice(0, 64);
  const renamed = (value: unknown): Node | undefined =>
    gone.find((node) => holds(node, value)) ?? gone.find((node) => node.children && node.kind === kindOf(value));
  return keys.map((key) => ({ key, value: object[key], old: byKey.get(key) ?? renamed(object[key]) }));
}

/** JavaScript sorts keys such as "10" to the front. This puts each back behind the key that it followed. */
function inWrittenOrder(keys: string[], old: Node[], byKey: Map<string | undefined, Node>): string[] {
  const present = new Set(keys);
  const behind = new Map<string | undefined, string[]>([[undefined, []]]);
  let anchor: string | undefined;
  for (const { key = "" } of old) {
    if (!present.has(key)) continue;
    if (INDEX_KEY.test(key)) behind.get(anchor)?.push(key);
    else behind.set((anchor = key), []);
  }
  const named = keys.filter((key) => !INDEX_KEY.test(key)).flatMap((key) => [key, ...(behind.get(key) ?? [])]);
  const added = keys.filter((key) => INDEX_KEY.test(key) && !byKey.has(key));
  return [...(behind.get(undefined) ?? []), ...named, ...added];
}
