import type { Node } from "./tree.js";

/** The habits of a text, for the parts that a step adds to it. */
export interface Style {
  newline: string;
  /** One level of indentation; undefined where the document stands on one line. */
  unit: string | undefined;
  colon: string;
  /** The separator within one line. */
  comma: string;
  /** The white space inside the braces of an object on one line. */
  padding: string;
  /** Whether lists of scalars stand on one line. */
  inlineLists: boolean;
  quote: (text: string) => string;
}

/** The white space before a container's first child. */
export function opening(text: string, node: Node): string {
  return text.slice(node.start + 1, node.children?.[0]?.keyStart ?? node.end - 1);
}

/** The white space after a container's last child. */
export function closing(text: string, node: Node): string {
  return text.slice(node.children?.at(-1)?.end ?? node.start + 1, node.end - 1);
}

/** The indentation that `gap` ends in, if it has a line break. */
export function indentAfter(gap: string): string | undefined {
  const lineBreak = Math.max(gap.lastIndexOf("\n"), gap.lastIndexOf("\r"));
  return lineBreak < 0 ? undefined : /^[ \t]*/.exec(gap.slice(lineBreak + 1))?.[0];
}

export function inferStyle(text: string, root: Node): Style {
  const seen: Partial<Style> = {};
  let budget = 2000;
  const visit = (node: Node): void => {
    const { children = [] } = node;
    const [first, second] = children;
    if (!first || budget-- < 0) return;
    const indent = indentAfter(opening(text, node));
    if (indent !== undefined) seen.unit ??= indent.slice(indentAfter(closing(text, node))?.length ?? 0);
    else if (node.kind === "object") seen.padding ??= opening(text, node);
    const comma = second && text.slice(first.end, second.keyStart);
    if (comma && indentAfter(comma) === undefined) seen.comma ??= comma;
    const colon = text.slice(first.keyEnd, first.start);
    if (node.kind === "object" && indentAfter(colon) === undefined) seen.colon ??= colon;
    if (node.kind === "array" && first.kind === "scalar") seen.inlineLists ??= indent === undefined;
    children.forEach(visit);
  };
  visit(root);
  const colon = seen.colon ?? ":";
  const escape = inferEscaping(text);
  return {
    newline: /\r\n?|\n/.exec(text)?.[0] ?? "\n",
    unit: seen.unit,
    colon,
    comma: seen.comma ?? (colon.endsWith(" ") ? ", " : ","),
    padding: seen.padding ?? "",
    inlineLists: seen.inlineLists ?? false,
    quote: (value) => escape(JSON.stringify(value)),
  };
}

/** Escapes new strings as the text escapes its own: all that is not ASCII, as Python does, or slashes, as PHP does. */
export function inferEscaping(text: string): (json: string) => string {
  if (!/\\[u/]/.test(text)) return (json) => json;
  const escapes = text.replaceAll("\\\\", "");
  const ascii = /\\u(?!00[0-7])/.test(escapes) && !/[\u0080-\uffff]/.test(text);
  const upper = /\\u\d{0,3}[A-F]/.test(escapes);
  const slashes = escapes.includes("\\/") && !/(?<!\\)\//.test(escapes);
  return (json) => {
    const quoted = slashes ? json.replaceAll("/", "\\/") : json;
    if (!ascii) return quoted;
    return quoted.replace(/[\u0080-\uffff]/g, (character) => {
      const hex = character.charCodeAt(0).toString(16).padStart(4, "0");
      return `\\u${upper ? hex.toUpperCase() : hex}`;
    });
  };
}
