import { indentAfter } from "../../engine/json/style.js";
import type { Part } from "../part.js";
import { hasBreak, shift, type SourceText } from "../source-text.js";
import type { Comments } from "./comments.js";
import type { Habits } from "./habits.js";
import type { Wanted } from "./wanted.js";

/** What JSONC and YAML write differently between brackets. */
export interface Spelling {
  key(entry: Wanted): string;
  scalar(value: Wanted): string;
  /** Its anchor and tag, each with a space behind it. */
  properties(value: Wanted): string;
  /** Whether those are the ones that its origin has. */
  keepsProperties(value: Wanted): boolean;
  /** In YAML, no line of a value may start as far left as its key. */
  readonly indentsCloser: boolean;
}

/** Writes `{…}` and `[…]`, with as much of the old text as still holds. */
export class BracketWriter {
  constructor(
    private readonly source: SourceText,
    private readonly comments: Comments,
    private readonly habits: Habits,
    private readonly spelling: Spelling,
  ) {}

  /**
   * @param indent that of the line on which the value starts
   * @param isInline whether new objects and arrays in this place stand on one line
   */
  value(value: Wanted, indent: string, isInline: boolean): string {
    const { origin } = value;
    if (isLeaf(value)) return this.spelling.scalar(value);
    const old = origin?.style === "brackets" && origin.kind === value.kind ? origin : undefined;
    if (old && value.isIntact) return shift(this.source.slice(old.start, old.end), old.indent, indent);
    const model = old?.children.length && value.written.length > 0 ? old : undefined;
    const inside = this.inside(value, model, indent, isInline);
    return value.kind === "array" ? `[${inside}]` : `{${inside}}`;
  }

  private inside(value: Wanted, model: Part | undefined, indent: string, isInline: boolean): string {
    const { source, habits } = this;
    const strays = this.comments.strays(value, model !== undefined);
    const moved = (text: string): string => shift(text, model?.indent ?? indent, indent);
    const frame = model ? this.frameOf(model, moved) : this.newFrame(value, indent, isInline);
    const inner = indentAfter(frame.first) ?? indent + habits.unit;
    const line = source.newline + inner;
    const lines = (comments: string[]): string => comments.map((comment) => line + comment).join("");
    let text = frame.opening;
    let lineIndent = indent;
    for (const entry of value.written) {
      const { origin, previous } = entry;
      const wasHere = model !== undefined && origin?.parent === model;
      const [apart, displaced] = [strays.get(entry) ?? [], this.displaced(entry)];
      let gap: string;
      if (wasHere && previous?.origin && previous.origin === origin.previous && displaced.length === 0) {
        gap = moved(source.slice(previous.origin.end, origin.from));
      } else {
        const ownIndent = wasHere && hasBreak(source.slice(origin.top, origin.from));
        let lead = this.comments.lead(entry, (ownIndent && indentAfter(moved(`\n${origin.indent}.`))) || inner);
        const mustBreak = apart.length + displaced.length > 0 || this.endsLine(previous, model);
        if (!hasBreak(lead)) lead = (mustBreak ? line : previous ? frame.between : frame.first) + lead;
        const blank = apart.length > 0 && !/^(?:\r\n|\n|\r(?!\n))[ \t]*[\r\n]/.test(lead) ? source.newline : "";
        gap = (previous ? this.tail(previous, ",", line) : "") + lines(apart) + blank + lines(displaced) + lead;
      }
      lineIndent = indentAfter(gap) ?? lineIndent;
      text += gap + this.entry(entry, lineIndent, !hasBreak(frame.first));
    }
    const [last, left] = [value.written.at(-1), strays.get(undefined) ?? []];
    if (model && last?.origin && last.origin === model.children.at(-1) && left.length === 0)
      return text + moved(source.slice(last.origin.end, model.end)).slice(0, -1);
    if (last) text += this.tail(last, frame.lastComma, line);
    const mustBreak = (left.length > 0 || this.endsLine(last, model)) && !/^[\r\n]/.test(frame.closing);
    const closer = source.newline + (isInline && this.spelling.indentsCloser ? inner : indent);
    return text + lines(left) + (mustBreak ? closer + frame.closing.trimStart() : frame.closing);
  }

  private frameOf(model: Part, moved: (text: string) => string): Frame {
    const { source } = this;
    const [first, second] = model.children as [Part, Part?];
    const last = model.children.at(-1) as Part;
    const gapBefore = ({ top, above }: Part): string => moved(`${source.slice(top, above)}.`).slice(0, -1);
    const opening = hasBreak(gapBefore(first))
      ? moved(source.newline + first.indent + ".").slice(0, -1)
      : gapBefore(first);
    const inLine = second && gapBefore(second);
    return {
      opening: moved(source.slice(model.start + 1, first.top)),
      first: opening,
      between: hasBreak(opening) ? opening : inLine === "" ? "" : " ",
      lastComma: last.comma < 0 ? "" : ",",
      closing: moved(source.without(last.comma, last.bottom, model.end)).slice(0, -1),
    };
  }

  private newFrame({ kind, written }: Wanted, indent: string, isInline: boolean): Frame {
    const { unit, padding, hasInlineLists, hasLastCommas } = this.habits;
    const isList = kind === "array" && hasInlineLists && written.every(isLeaf);
    const hasComments = written.some(({ origin }) => origin && this.source.spansIn(origin.above, origin.bottom).length);
    if (written.length === 0 || ((isInline || isList) && !hasComments)) {
      const pad = kind === "object" && written.length > 0 ? padding : "";
      return { opening: "", first: pad, between: " ", lastComma: "", closing: pad };
    }
    const line = this.source.newline + indent + unit;
    const closing = isInline && this.spelling.indentsCloser ? line : this.source.newline + indent;
    return { opening: "", first: line, between: line, lastComma: hasLastCommas ? "," : "", closing };
  }

  private entry(entry: Wanted, indent: string, isInline: boolean): string {
    const { origin, key } = entry;
    const old = (start: number, end: number): string =>
      shift(this.source.slice(start, end), origin?.indent ?? "", indent);
    if (origin && this.staysWhole(entry)) return old(origin.from, origin.end);
    const name = key === undefined ? "" : this.spelling.key(entry);
    const joint =
      origin && this.keepsJoint(entry)
        ? old(origin.keyEnd, origin.start)
        : (key === undefined ? "" : this.habits.colon) + this.spelling.properties(entry);
    return name + joint + this.value(entry, indent, isInline);
  }

  private staysWhole({ isIntact, origin, key }: Wanted): boolean {
    return isIntact && origin?.parent?.style === "brackets" && origin.key === key;
  }

  /** Whether what stood between the key and the value is written again. */
  private keepsJoint(entry: Wanted): boolean {
    const { origin, key } = entry;
    if (origin?.parent?.style !== "brackets" || (origin.key === undefined) !== (key === undefined)) return false;
    return origin.hasSimpleKey && origin.start < origin.end && this.spelling.keepsProperties(entry);
  }

  /** Comments for which the entry has no room any more. */
  private displaced(entry: Wanted): string[] {
    const { origin } = entry;
    if (!origin || this.staysWhole(entry)) return [];
    const joint = this.keepsJoint(entry) ? [] : this.source.commentsIn(origin.from, origin.start);
    return isLeaf(entry) ? [...joint, ...this.comments.inside(origin)] : joint;
  }

  private tail({ origin }: Wanted, comma: string, line: string): string {
    const { source } = this;
    const comments = origin ? source.commentsIn(origin.end, origin.bottom) : [];
    if (!origin || comments.length === 0) return comma;
    if (origin.parent?.style !== "brackets") return `${comma} ${comments.join(line)}`;
    if (origin.comma < 0 || origin.comma >= origin.bottom) return comma + source.slice(origin.end, origin.bottom);
    return source.slice(origin.end, origin.comma) + comma + source.slice(origin.comma + 1, origin.bottom);
  }

  /** Whether a comment behind an entry, or else behind the opening bracket, runs to the end of its line. */
  private endsLine(entry: Wanted | undefined, model: Part | undefined): boolean {
    const [start, end] = entry ? [entry.origin?.end, entry.origin?.bottom] : [model?.start, model?.children[0]?.top];
    return this.source.commentsIn(start ?? 0, end ?? 0).some((comment) => !comment.startsWith("/*"));
  }
}

/** What stands in a container besides its entries. */
interface Frame {
  opening: string;
  /** The white space before the first entry, and before each later one. */
  first: string;
  between: string;
  lastComma: string;
  closing: string;
}

export function isLeaf(value: Wanted): boolean {
  return value.kind === "scalar" || value.staysAlias;
}
