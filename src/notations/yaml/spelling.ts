import { SchemachainError } from "../../engine/errors/error.js";
import type { Spelling } from "../editing/brackets.js";
import type { Habits } from "../editing/habits.js";
import type { Wanted } from "../editing/wanted.js";
import type { Part } from "../part.js";
import { hasBreak, shift, type SourceText } from "../source-text.js";
import { isNoStringInYaml11 } from "./library.js";
import type { NumberSpellings } from "./scalars.js";
import { blockString, fitsBrackets, inlineString } from "./strings.js";

/** A scalar in a block. Only `|` and `>` have a body, which starts with a line break and stands behind any comment. */
export interface Spelled {
  text: string;
  body?: string;
}

/** Spells keys and scalars: as the file did where it had them, and otherwise so that no reader mistakes them. */
export class YamlSpelling implements Spelling {
  readonly indentsCloser = true;
  private readonly keys = new Map<string | undefined, Part>();
  /** Keys such as `on` that the document has both with quotes and without. */
  private readonly mixedKeys = new Set<string | undefined>();

  constructor(
    private readonly source: SourceText,
    private readonly habits: Habits,
    private readonly numbers: NumberSpellings,
    parts: readonly Part[],
  ) {
    const isQuoted = ({ from }: Part): boolean => /["']/.test(source.text.charAt(from));
    for (const part of parts.filter((it) => it.key !== undefined && it.hasSimpleKey && !it.isMerge)) {
      const first = this.keys.get(part.key);
      if (!first) this.keys.set(part.key, part);
      else if (isQuoted(first) !== isQuoted(part) && isNoStringInYaml11(part.key ?? "")) this.mixedKeys.add(part.key);
    }
  }

  key(value: Wanted, inBrackets = true): string {
    const { key = "", origin } = value;
    const own = [origin, value.model].find((it) => it?.key === key && it.hasSimpleKey);
    if (!own && this.mixedKeys.has(key)) throw unclearKey(value);
    const model = own ?? this.keys.get(key);
    const old = model && this.source.slice(model.from, model.keyEnd);
    if (old && !hasBreak(old) && (!inBrackets || /^["']/.test(old) || fitsBrackets(old)))
      return this.likeOrigin(old, key, origin);
    return this.likeOrigin(inlineString(key, this.habits.quote, true, inBrackets), key, origin);
  }

  scalar(value: Wanted): string {
    const { model } = value;
    const old = model && this.oldText(value, model);
    const isSafe = model?.style !== "plain" || model.parent?.style !== "block" || fitsBrackets(old ?? "");
    return old && isSafe && model.bodyEnd === undefined && !hasBreak(old) ? old : this.anew(value, true);
  }

  /** @param indent that of the value's key or dash */
  inBlock(value: Wanted, indent: string): Spelled {
    const { source } = this;
    const { model, origin } = value;
    const old = model && this.oldText(value, model);
    if (old !== undefined && model?.parent?.style === "block") {
      const text = shift(old, model.indent, indent);
      if (model.bodyEnd === undefined) return { text };
      return { text, body: shift(source.slice(source.lineEnd(model.end), model.bodyEnd), model.indent, indent) };
    }
    if (old !== undefined && !hasBreak(old)) return { text: old };
    const oldLines =
      origin?.bodyEnd === undefined ? undefined : source.slice(origin.end, origin.bodyEnd).split("\n").slice(1);
    const wantsBlock =
      typeof value.value === "string" &&
      !value.isBare &&
      (oldLines || (/\n./.test(value.value) && origin?.style !== '"'));
    const width = oldLines?.reduce((most, line) => Math.max(most, line.trim().length), 60);
    const block = wantsBlock && blockString(value.value, origin?.style === ">" ? width : undefined);
    if (!block) return { text: this.anew(value, false) };
    const oldStep = (oldLines?.find((line) => line.trim())?.search(/[^ ]/) ?? 0) - (origin?.indent.length ?? 0);
    const inner = indent + (oldStep > 0 ? " ".repeat(oldStep) : this.habits.unit);
    return { text: block.header, body: block.lines.map((line) => source.newline + (line && inner + line)).join("") };
  }

  properties(value: Wanted): string {
    const { anchor, tag } = value.origin ?? {};
    return (anchor === undefined ? "" : `&${anchor} `) + (tag && this.keepsProperties(value) ? `${tag} ` : "");
  }

  /** A tag such as `!!str` goes when its value does. */
  keepsProperties({ origin, kind, isIntact }: Wanted): boolean {
    return origin?.tag === undefined || isIntact || (kind === origin.kind && kind !== "scalar");
  }

  private oldText(value: Wanted, model: Part): string | undefined {
    // Without its tag, `!!str 010` would be a number.
    return model.tag === undefined || value.isIntact ? this.source.slice(model.start, model.end) : undefined;
  }

  private anew({ value, json, origin, isBare }: Wanted, inBrackets: boolean): string {
    if (typeof value !== "string") return this.numbers.toYaml(json);
    if (isBare) return value;
    const quote = origin?.style === "'" || origin?.style === '"' ? origin.style : undefined;
    return inlineString(value, quote ?? this.habits.quote, !quote, inBrackets);
  }

  /** A renamed key keeps its quotes. */
  private likeOrigin(spelled: string, key: string, origin: Part | undefined): string {
    const quote = origin?.key !== undefined && origin.key !== key ? this.source.text[origin.from] : undefined;
    return quote === "'" || quote === '"' ? inlineString(key, quote, false, true) : spelled;
  }
}

function unclearKey({ key, pointer }: Wanted): SchemachainError {
  const problem = `The document has both the keys ${key} and "${key}", which differ for readers of YAML 1.1`;
  const message = `${problem}, and it cannot be told which of them the result has here. Spell them alike.`;
  return new SchemachainError("INVALID_OUTPUT", message, { pointer });
}
