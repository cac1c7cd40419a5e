import { isLeaf, type BracketWriter } from "../editing/brackets.js";
import type { Comments } from "../editing/comments.js";
import type { Habits } from "../editing/habits.js";
import type { Wanted } from "../editing/wanted.js";
import type { Part } from "../part.js";
import { hasBreak, shift, type SourceText } from "../source-text.js";
import type { Spelled, YamlSpelling } from "./spelling.js";

/** An entry from behind its colon or dash, and the comments for which that has no room. */
interface Written {
  text: string;
  displaced: string[];
}

/** Writes mappings and lists that are laid out by indentation, with as much of the old text as still holds. */
export class BlockWriter {
  /** The `|` or `>` scalar that was written last, while the next lines could still become part of it. */
  private open: { indent: string; keepsBlanks: boolean } | undefined;

  constructor(
    private readonly source: SourceText,
    private readonly comments: Comments,
    private readonly habits: Habits,
    private readonly spelling: YamlSpelling,
    private readonly brackets: BracketWriter,
  ) {}

  document(result: Wanted, root: Part): string {
    const { source } = this;
    if (result.isIntact) return source.text;
    const [before, behind] = [source.slice(0, root.start), source.slice(root.end)];
    if (root.style !== "block") return before + this.brackets.value(result, "", false) + behind;
    const indent = root.children[0]?.indent ?? "";
    if (result.written.length === 0) return before + source.newline + this.brackets.value(result, "", false) + behind;
    const text = before + this.entries(result, indent);
    // Readers disagree on a block scalar that ends the file without a line break.
    const isNewEnd = this.open && behind === "" && !source.text.endsWith(text.slice(text.lastIndexOf("\n")));
    return text + (isNewEnd ? source.newline : this.closing(behind));
  }

  /** Starts with a line break. */
  private entries(value: Wanted, indent: string): string {
    const { source } = this;
    const model = value.origin?.style === "block" && value.origin.kind === value.kind ? value.origin : undefined;
    const [first, last] = [model?.children[0], model?.children.at(-1)];
    const old = (start = 0, end = 0): string => shift(source.slice(start, end), first?.indent ?? indent, indent);
    const lines = (comments: string[] = []): string => comments.map((it) => source.newline + indent + it).join("");
    const strays = this.comments.strays(value, model !== undefined);
    let text = old(model?.start, first?.top);
    for (const entry of value.written) {
      const lead = this.comments.lead(entry, indent).replace(/ *$/, "") || source.newline;
      const apart = lines(strays.get(entry));
      const blank = apart && !/^\r?\n[ \t]*\r?\n/.test(lead) ? source.newline : "";
      const { open } = this;
      const written = this.entry(entry, indent);
      const last = lead.lastIndexOf("\n") - (lead.endsWith("\r\n") ? 1 : 0);
      const gap = apart + blank + lead.slice(0, last) + lines(written.displaced) + lead.slice(last) + indent;
      text += keptApart(gap, open) + written.text;
    }
    return text + this.closing(lines(strays.get(undefined)) + old(last?.bottom, model?.end));
  }

  private entry(entry: Wanted, indent: string): Written {
    const { source } = this;
    const { origin, key } = entry;
    const wasAlike = origin?.parent?.style === "block" && (origin.key === undefined) === (key === undefined);
    const old = (start: number, end: number): string => shift(source.slice(start, end), origin?.indent ?? "", indent);
    this.open = undefined;
    if (wasAlike && entry.isIntact && origin.key === key) {
      this.noteEnd(origin, indent);
      return { text: old(origin.from, origin.bottom), displaced: [] };
    }
    const model = wasAlike && origin.hasSimpleKey && this.spelling.keepsProperties(entry) ? origin : undefined;
    const colon = model ? old(model.keyEnd, model.opened) : key === undefined ? "-" : ":";
    const head = key === undefined ? colon : this.spelling.key(entry, false) + colon;
    // `[]` is only how an empty list is spelled.
    const hadBrackets = origin?.style === "brackets" && origin.kind === entry.kind && origin.children.length > 0;
    const isBlock = entry.written.length > 0 && !hadBrackets;
    const { text, displaced } = isBlock ? this.block(entry, model, indent) : this.inline(entry, model, indent);
    return { text: head + text, displaced };
  }

  private block(value: Wanted, model: Part | undefined, indent: string): Written {
    const { source, habits } = this;
    if (model?.style === "block" && model.kind === value.kind) {
      const joint = shift(source.slice(model.opened, model.start), model.indent, indent);
      const [first] = model.children as [Part];
      const entries = this.entries(value, indent + first.indent.slice(model.indent.length));
      return { text: joint + (model.start === first.from ? entries.trimStart() : entries), displaced: [] };
    }
    const [comment, ...displaced] = this.ownComments(value);
    const joint = ` ${this.spelling.properties(value)}${comment ?? ""}`.trimEnd();
    const step = value.key === undefined ? "  " : value.kind === "array" ? habits.listUnit : habits.unit;
    const entries = this.entries(value, indent + step);
    return { text: value.key === undefined && !joint ? ` ${entries.trimStart()}` : joint + entries, displaced };
  }

  private inline(value: Wanted, model: Part | undefined, indent: string): Written {
    const { source } = this;
    const { origin } = value;
    const isBare = isLeaf(value) || (value.written.length === 0 && !value.isIntact);
    const inside = origin && isBare ? this.comments.inside(origin) : [];
    let spelled: Spelled;
    if (isLeaf(value)) spelled = this.spelling.inBlock(value, indent);
    else spelled = { text: isBare ? (value.kind === "array" ? "[]" : "{}") : this.brackets.value(value, indent, true) };
    const { text, body } = spelled;
    if (body !== undefined) this.open = { indent, keepsBlanks: text.includes("+") };

    const old = (start: number, end: number): string => shift(source.slice(start, end), model?.indent ?? "", indent);
    if (model && model.style !== "block") {
      const joint = old(model.opened, model.start);
      const lineEnd = source.lineEnd(model.end);
      const below = old(model.bodyEnd ?? lineEnd, model.bottom);
      const line = joint + (text && !/\s$/.test(joint) ? " " : "") + text + source.slice(model.end, lineEnd);
      if (text || !hasBreak(joint)) return { text: line + (body ?? "") + this.closing(below), displaced: inside };
    }
    const [comment, ...displaced] = this.ownComments(value);
    const line = ` ${this.spelling.properties(value)}${text}`.trimEnd() + (comment ? ` ${comment}` : "");
    return { text: line + (body ?? ""), displaced: [...displaced, ...inside] };
  }

  /** Those from an entry's key to its end, but for what is inside its value. */
  private ownComments({ origin }: Wanted): string[] {
    const { source } = this;
    if (!origin) return [];
    return [...source.commentsIn(origin.end, origin.bottom), ...source.commentsIn(origin.from, origin.start)];
  }

  /** Notes whether old text that is written again ends in a block scalar. */
  private noteEnd(part: Part, indent: string): void {
    let last = part;
    while (last.style === "block") last = last.children.at(-1) as Part;
    if (last.bodyEnd !== part.bottom) return;
    const keepsBlanks = this.source.slice(last.start, last.end).includes("+");
    this.open = { indent: indent + last.indent.slice(part.indent.length), keepsBlanks };
  }

  private closing(lines: string): string {
    const text = keptApart(lines, this.open);
    if (text.includes("#")) this.open = undefined;
    return text;
  }
}

/** Changes the blank lines and the first comment of `gap` where a block scalar before it would take them in. */
function keptApart(gap: string, open: BlockWriter["open"]): string {
  if (!open) return gap;
  const { indent, keepsBlanks } = open;
  return gap.replace(
    /^((?:\r?\n[ \t]*(?=\r?\n))*)(?:(\r?\n)([ \t]*)(?=#))?/,
    (_, blanks: string, newline?: string, own = "") => {
      const emptied = keepsBlanks
        ? ""
        : blanks.replace(/[ \t]+/g, (it) => (/^ *$/.test(it) && it.length <= indent.length + 1 ? it : ""));
      return emptied + (newline ? newline + indent.slice(0, (own as string).length) : "");
    },
  );
}
