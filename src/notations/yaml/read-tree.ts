import type { CST } from "yaml";
import { SchemachainError } from "../../engine/errors/error.js";
import { tooDeep } from "../../engine/json/copy.js";
import { Part, type Shape, type Style } from "../part.js";
import type { SourceText } from "../source-text.js";
import { isNoStringInYaml11, yaml } from "./library.js";
import { isBeyondJson, typeOfPlain, type NumberSpellings } from "./scalars.js";

/** How much JSON text the aliases of a document may stand for, if that is more than ten times its own length. */
const MOST_EXPANDED = 4 * 2 ** 20;
const CORE_TAG = /^!(?:(?:!|<tag:yaml\.org,2002:)(str|int|float|bool|null|map|seq)>?)?$/;
const QUOTES: Partial<Record<string, Style>> = { "single-quoted-scalar": "'", "double-quoted-scalar": '"' };

type Collection = CST.BlockMap | CST.BlockSequence | CST.FlowCollection;

export function badYaml(source: SourceText, at: number, problem: string): SchemachainError {
  const place = `line ${source.line(at)}, column ${source.column(at) + 1}`;
  return new SchemachainError("BAD_JSON", `Bad YAML at ${place}: ${problem}.`);
}

/** The members that a merge key brings. Of two with one key, the first counts. */
export function mergedMembers<T extends Shape>(
  sources: readonly { members: readonly T[] }[],
): Map<string | undefined, T> {
  const merged = new Map<string | undefined, T>();
  for (const member of sources.flatMap((it) => it.members)) if (!merged.has(member.key)) merged.set(member.key, member);
  return merged;
}

/** Makes parts of the tokens of a document whose syntax is sound, and refuses what JSON cannot hold. */
export class TreeReader {
  private readonly anchors = new Map<string, Part>();
  private expanded = 0;
  private depth = 0;

  constructor(
    private readonly source: SourceText,
    private readonly numbers: NumberSpellings,
    private readonly maxDepth: number,
    private readonly declaresOlder: boolean,
  ) {}

  document({ start, value }: CST.Document): Part {
    const root = new Part(undefined, 0);
    root.opened = endOf(find(start, "doc-start")) ?? 0;
    this.value(root, start, value);
    return root;
  }

  private value(part: Part, before: CST.SourceToken[], token: CST.Token | null | undefined): void {
    const [anchor, tag] = [find(before, "anchor"), find(before, "tag")];
    part.propertiesEnd = Math.max(part.opened, endOf(anchor) ?? 0, endOf(tag) ?? 0);
    part.start = part.end = token?.offset ?? part.propertiesEnd;
    part.tag = tag?.source;
    part.hasOwnTag = tag !== undefined && !CORE_TAG.test(tag.source);
    if (anchor) {
      this.anchors.set((part.anchor = anchor.source.slice(1)), part);
      for (let it: Part | undefined = part; it && !it.holdsAnchor; it = it.parent) it.holdsAnchor = true;
    }
    if (token?.type === "alias") this.alias(part, token);
    else if (yaml().CST.isCollection(token)) this.collection(part, token);
    else this.scalar(part, token);
  }

  private alias(part: Part, { source: name, offset }: CST.FlowScalar): void {
    const target = this.anchors.get(name.slice(1));
    if (!target) this.refuse(offset, `no anchor &${name.slice(1)} stands before ${name}. If it is text, quote it`);
    if (!target.json) this.refuse(offset, `${name} stands inside its own anchor, and JSON cannot hold such a loop`);
    const limit = Math.max(MOST_EXPANDED, this.source.text.length * 10);
    if ((this.expanded += target.json.length) > limit) {
      const problem = `By line ${this.source.line(offset)}, the aliases stand for more than ${Math.floor(limit / 2 ** 20)} MiB`;
      throw new SchemachainError("TOO_LARGE", `${problem}. Use fewer aliases within anchors, or split the document.`);
    }
    const { kind, value, json, members, isBare } = target;
    Object.assign(part, { style: "alias", target, kind, value, json, members, isBare, end: offset + name.length });
  }

  private scalar(part: Part, token: CST.Token | null | undefined): void {
    const text = textOf(token) ?? "";
    if (token?.type === "block-scalar") {
      const [header] = token.props as [CST.SourceToken];
      part.style = header.source.startsWith("|") ? "|" : ">";
      part.end = header.offset + header.source.length;
      const bodyEnd = (endOf(token.props.at(-1) as CST.SourceToken) ?? 0) + token.source.length;
      part.bodyEnd = this.source.text[bodyEnd - 1] === "\n" ? this.source.breakBefore(bodyEnd) : bodyEnd;
    } else if (token) {
      part.style = QUOTES[token.type] ?? "plain";
      part.end = endOf(token as CST.FlowScalar) ?? 0;
    }
    const told = part.tag === undefined ? undefined : (CORE_TAG.exec(part.tag)?.[1] ?? "str");
    const type = told === "str" || (!told && part.style !== "plain") ? "str" : typeOfPlain(text);
    if (told && told !== type && !(told === "float" && type === "int"))
      this.refuse(part.start, `this value is no ${part.tag}. Correct it, or remove the tag`);
    if (!told && part.style === "plain") this.refuseAmbiguous(text, part.start);
    part.isBare = !told && part.style === "plain" && type === "str" && isNoStringInYaml11(text);
    if (type === "str") part.json = JSON.stringify((part.value = text));
    else if (type === "null" || type === "bool") part.json = type === "null" ? type : text.toLowerCase();
    else if (isBeyondJson(text)) this.refuse(part.start, `JSON has no ${text}. Quote it, or write a number or null`);
    else part.json = this.numbers.toJson(text);
  }

  private refuseAmbiguous(text: string, at: number): void {
    if (!this.declaresOlder) return;
    const isString = typeOfPlain(text) === "str";
    if (isString === isNoStringInYaml11(text) || (!isString && /^[-+]?0\d+$/.test(text))) {
      const problem = `under "%YAML 1.1", ${text} means something else than in YAML 1.2, which schemachain reads`;
      this.refuse(at, `${problem}. Quote it, write it as JSON would, or remove that line`);
    }
  }

  private collection(part: Part, token: Collection): void {
    if (this.depth++ >= this.maxDepth) throw tooDeep(this.maxDepth);
    const isFlow = token.type === "flow-collection";
    part.style = isFlow ? "brackets" : "block";
    part.kind = token.type === "block-seq" || (isFlow && token.start.source === "[") ? "array" : "object";
    for (const item of token.items as CST.CollectionItem[]) {
      const first = item.start.find(({ type }) => /^(?:anchor|tag|seq-item-ind|explicit-key-ind)$/.test(type));
      const from = (first ?? item.key ?? find(item.sep, "map-value-ind") ?? item.value)?.offset;
      if (from === undefined) continue;
      const child = new Part(part, from);
      if (part.kind === "object") this.member(child, item);
      else if (find(item.sep, "map-value-ind") ?? find(item.start, "explicit-key-ind")) this.pair(child, item);
      else {
        if (!isFlow) child.opened = from + 1;
        this.value(child, item.start, item.value);
      }
    }
    part.end = isFlow ? (endOf(token.end[0]) ?? 0) : (part.children.at(-1)?.end ?? 0);
    this.close(part);
    this.depth--;
  }

  private pair(part: Part, item: CST.CollectionItem): void {
    const member = new Part(part, part.from);
    this.member(member, item);
    Object.assign(part, { kind: "object", style: "pair", end: member.end });
    this.close(part);
  }

  /** A key such as `200` or `true` counts as its text. */
  private member(part: Part, { start, key, sep = [], value }: CST.CollectionItem): void {
    part.key = key?.type === "block-scalar" ? undefined : textOf(key);
    if (part.key === undefined || find(start, "anchor") || find(start, "tag")) {
      const advice =
        this.source.slice(part.from - 1, part.from + 1) === "{{" ? "If {{…}} is text, quote it" : "Write a string";
      this.refuse(
        part.from,
        `JSON cannot hold a key that is empty, a list, a mapping or an alias, or has a tag or an anchor. ${advice}`,
      );
    }
    const colon = find(sep, "map-value-ind");
    part.keyEnd = endOf(key as CST.FlowScalar) ?? 0;
    part.opened = endOf(colon) ?? part.keyEnd;
    part.hasSimpleKey = colon !== undefined && !find(start, "explicit-key-ind");
    part.isMerge = key?.type === "scalar" && part.key === "<<";
    this.value(part, sep, value);
  }

  private close(part: Part): void {
    if (part.kind === "array") return void (part.json = `[${part.children.map((it) => it.json).join()}]`);
    const keys = new Set<string | undefined>();
    const merge = part.children.find((it) => it.isMerge);
    for (const { key, from, isMerge } of part.children.filter((it) => it !== merge)) {
      if (keys.has(key) || isMerge)
        this.refuse(from, `the key ${JSON.stringify(key)} is a duplicate, so one value would be lost. Keep one`);
      keys.add(key);
    }
    if (merge) {
      const sources = merge.kind === "array" ? merge.members : [merge];
      if (sources.some((it) => it.kind !== "object"))
        this.refuse(merge.from, "<< takes a mapping or a list of them. If it is an ordinary key, quote it");
      const brought = [...mergedMembers(sources).values()].filter((it) => !keys.has(it.key));
      part.members = part.children.flatMap((it) => (it === merge ? brought : it));
    }
    part.json = `{${part.members.map((it) => `${JSON.stringify(it.key)}:${it.json}`).join()}}`;
  }

  private refuse(at: number, problem: string): never {
    throw badYaml(this.source, at, problem);
  }
}

function find(tokens: CST.SourceToken[] | undefined, type: CST.SourceToken["type"]): CST.SourceToken | undefined {
  return tokens?.find((token) => token.type === type);
}

function endOf(token: { offset: number; source: string } | undefined): number | undefined {
  return token && token.offset + token.source.length;
}

/** Faults in the token have been reported already. */
function textOf(token: CST.Token | null | undefined): string | undefined {
  return yaml().CST.resolveAsScalar(token, false, () => undefined)?.value;
}
