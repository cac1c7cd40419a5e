import type * as Jsonc from "jsonc-parser";
import { SchemachainError } from "../../engine/errors/error.js";
import { parseTree, type Node } from "../../engine/json/tree.js";
import { load } from "../../system/modules.js";
import type { Parsed } from "../parsed.js";
import { Part } from "../part.js";
import { SourceText, type Span } from "../source-text.js";
import { editJsonc } from "./edit.js";

/** Comments and trailing commas turn into spaces, so that the rest is JSON with the same lines and columns. */
export function parseJsonc(text: string, maxDepth: number): Parsed {
  const scanner = (load("jsonc-parser") as typeof Jsonc).createScanner(text);
  const comments: Span[] = [];
  const blanks: Span[] = [];
  let [last, beforeLast, lastStart] = ["", "", 0];
  for (let start = 0; start < text.length; start = scanner.getPosition()) {
    scanner.scan();
    const [first, end] = [text.charAt(start), scanner.getPosition()];
    if (/^\/[/*]/.test(text.slice(start, start + 2))) {
      if (Number(scanner.getTokenError()) !== 0) throw neverClosed(new SourceText(text, []).line(start));
      comments.push({ start, end });
    } else if (!/[ \t\r\n]/.test(first)) {
      if (last === "," && /[\]}]/.test(first) && !/[[{,]/.test(beforeLast))
        blanks.push({ start: lastStart, end: lastStart + 1 });
      [beforeLast, last, lastStart] = [last, first, start];
    }
  }
  let json = "";
  for (const { start, end } of [...comments, ...blanks].sort((a, b) => a.start - b.start))
    json += text.slice(json.length, start) + text.slice(start, end).replace(/[^\r\n]/g, " ");
  json += text.slice(json.length);
  const source = new SourceText(text, comments);
  const tree = parseTree(json, maxDepth);
  return { source, json, edit: (result) => editJsonc(source, toPart(tree, undefined, text), result) };
}

function neverClosed(line: number): SchemachainError {
  return new SchemachainError("BAD_JSON", `Bad JSONC at line ${line}: this comment is never closed with */.`);
}

function toPart(node: Node, parent: Part | undefined, text: string): Part {
  const { kind, key, value, keyEnd, start, end, children } = node;
  const part = Object.assign(new Part(parent, node.keyStart), { kind, key, value, keyEnd, start, end });
  if (children) part.style = "brackets";
  else part.json = text.slice(start, end);
  for (const child of children ?? []) toPart(child, part, text);
  return part;
}
