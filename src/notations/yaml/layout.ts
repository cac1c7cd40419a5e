import { layOutBrackets } from "../editing/bracket-layout.js";
import type { Part } from "../part.js";
import { hasBreak, type SourceText } from "../source-text.js";

/** Comments at the top that are about the file, or that a program looks for there. */
const ABOUT_THE_FILE =
  /^#(?:!|cloud-config|%|\s*(?:@|-\*-|yaml-language-server|yamllint|vim?:|SPDX|Copyright|\$schema))/i;
const COMMENT_LINE = /(?:[ \t]*\r?\n)+([ \t]*)#[^\r\n]*/y;

/** Shares out the comments and blank lines of a document among its parts. */
export function layOut(source: SourceText, root: Part): void {
  if (root.style !== "block") return layOutBrackets(source, root);
  root.end = layOutEntries(source, root);
}

/** Gives the end of the last entry. */
function layOutEntries(source: SourceText, block: Part): number {
  const [first] = block.children as [Part];
  const isCompact = !hasBreak(source.slice(block.propertiesEnd, first.from));
  let reach = (block.start = isCompact ? first.from : source.lineEnd(block.propertiesEnd));
  for (const part of block.children) {
    part.top = reach;
    if (part === first && !block.parent) {
      const isAboutFile = (start: number, end: number): boolean => ABOUT_THE_FILE.test(source.slice(start, end));
      reach = source.spansIn(reach, part.from).findLast((it) => isAboutFile(it.start, it.end))?.end ?? reach;
    }
    part.above = source.attachedFrom(reach, part.from);
    if (part === first && !isCompact) part.top = source.breakBefore(part.above);
    part.indent = " ".repeat(source.column(part.from));
    if (part.style === "brackets") layOutBrackets(source, part);
    reach = part.style === "block" ? layOutEntries(source, part) : (part.bodyEnd ?? source.lineEnd(part.end));
    reach = part.bottom = withDeeperComments(source, reach, part.indent.length);
    if (part.style === "block") part.end = reach;
  }
  return reach;
}

/** Comments below an entry that are indented further than its key belong to it. */
function withDeeperComments({ text }: SourceText, end: number, column: number): number {
  let reach = (COMMENT_LINE.lastIndex = end);
  while ((COMMENT_LINE.exec(text)?.[1]?.length ?? 0) > column) reach = COMMENT_LINE.lastIndex;
  return reach;
}
