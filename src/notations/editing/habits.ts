import type { Part } from "../part.js";
import { hasBreak, type SourceText } from "../source-text.js";

/** How a file is laid out, for the parts that a step adds to it. */
export interface Habits {
  /** One level of indentation. */
  unit: string;
  /** How much further than its key a YAML list is indented. */
  listUnit: string;
  colon: string;
  /** The white space inside the braces of an object on one line. */
  padding: string;
  hasInlineLists: boolean;
  hasLastCommas: boolean;
  quote: "'" | '"';
}

/** @param parts all of a document's, laid out */
export function habitsOf(source: SourceText, parts: readonly Part[]): Habits {
  const seen: Partial<Habits> = {};
  for (const part of parts) {
    const { style, kind, children, parent, indent } = part;
    const [first] = children;
    if (style === "'" || style === '"') seen.quote ??= style;
    if (!first) continue;
    const step = first.indent.slice(indent.length);
    if (style === "block" && parent?.kind === "object") seen[kind === "array" ? "listUnit" : "unit"] ??= step;
    if (style !== "brackets") continue;
    const opening = source.slice(first.top, first.above);
    if (hasBreak(opening)) {
      if (step) seen.unit ??= step;
      seen.hasLastCommas ??= children.at(-1)?.comma !== -1;
    } else if (kind === "object") seen.padding ??= opening;
    if (kind === "array" && first.kind === "scalar") seen.hasInlineLists ??= !hasBreak(opening);
  }
  const unit = seen.unit || seen.listUnit || "  ";
  const usual = { listUnit: unit, colon: ": ", padding: " ", hasInlineLists: false, hasLastCommas: false };
  return { ...usual, quote: '"', ...seen, unit };
}
