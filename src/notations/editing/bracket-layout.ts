import { indentAfter } from "../../engine/json/style.js";
import type { Part } from "../part.js";
import type { SourceText } from "../source-text.js";

const BREAK = /[\r\n]/;

/** Shares out the commas, comments and white space between the entries of `{…}` or `[…]`, at every depth. */
export function layOutBrackets(source: SourceText, container: Part): void {
  const { children, start, end } = container;
  const frame = container.style === "pair" ? 0 : 1;
  children.forEach((part, index) => {
    const { previous, from } = part;
    const opening = previous ? -1 : source.find(BREAK, start, from);
    part.top = previous?.bottom ?? (opening < 0 ? start + frame : opening);
    part.above = source.attachedFrom(part.top, from);
    if (opening >= 0) part.top = source.breakBefore(part.above);
    part.indent = indentAfter(source.slice(part.top, from)) ?? (previous ?? container).indent;

    const next = children[index + 1];
    const limit = next?.from ?? end - frame;
    part.comma = source.find(/,/, part.end, limit);
    const lineEnd = source.find(BREAK, part.end, limit);
    const lastComment = next ? undefined : source.spansIn(part.end, limit).at(-1);
    part.bottom = lineEnd >= 0 ? lineEnd : Math.max(part.end, part.comma + 1, lastComment?.end ?? 0);
    layOutBrackets(source, part);
  });
}
