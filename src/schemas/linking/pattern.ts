import { attempt } from "../../engine/errors/attempt.js";

const SYNTAX = "^$\\.*+?()[]{}|/";
const FOREIGN: Record<string, string> = {
  "\\A": "^",
  "\\Z": "$",
  "\\z": "$",
  "(?P<": "(?<",
  "{": "\\{",
  "}": "\\}",
  "]": "\\]",
};
const CONTROLS: Record<string, string> = { "\\a": "\\x07", "\\e": "\\x1b" };
const ESCAPE = String.raw`\\Q.*?(?:\\E|$)|\\[pPux]\{[^}]*\}|\\[pP][A-Z]|\\[0-3][0-7]{2}|\\0[0-7]|\\.`;
const TOKEN = new RegExp(
  String.raw`${ESCAPE}|\[\^?\]?(?:\\.|[^\]\\])*\]|\{(?:\d+,?\d*|,\d+)\}|\(\?[=!]|\(\?P<|\(\?P=\w+\)|.`,
  "gsu",
);
const CLASS_TOKEN = new RegExp(`${ESCAPE}|.`, "gsu");

function isLegal(pattern: string): boolean {
  return attempt(() => new RegExp(pattern, "u")) !== undefined;
}

/**
 * The pattern as JavaScript's Unicode mode spells it, or undefined where it has no such spelling. Patterns written for
 * Python or Java escape more than that mode allows. Falling back to plain mode would read `\A` as the letter A.
 */
export function unicodePattern(pattern: string): string | undefined {
  if (isLegal(pattern)) return pattern;
  if (/\[:[a-z]+:\]|&&\[/.test(pattern)) return undefined;
  const closers: string[] = [];
  const respelled = pattern.replace(TOKEN, (token) => {
    // Unicode mode lets a quantifier follow a lookahead only through a group around it.
    const looksAhead = token === "(?=" || token === "(?!";
    if (token.startsWith("(") && !token.endsWith(")")) closers.push(looksAhead ? "))" : ")");
    if (looksAhead) return `(?:${token}`;
    if (token === ")") return closers.pop() ?? token;
    if (token.startsWith("[") && token.length > 1) return respellClass(token);
    if (token.startsWith("{,")) return `{0${token.slice(1)}`;
    if (token.startsWith("(?P=")) return `\\k<${token.slice(4, -1)}>`;
    return FOREIGN[token] ?? respellEscape(token);
  });
  return isLegal(respelled) ? respelled : undefined;
}

function respellEscape(token: string): string {
  if (/^\\[0-3][0-7]/.test(token)) return escaped(parseInt(token.slice(1), 8));
  if (token.startsWith("\\Q"))
    return token.replace(/^\\Q|\\E$/g, "").replace(/./gsu, (it) => escaped(it.codePointAt(0)));
  if (token.startsWith("\\x{")) return `\\u${token.slice(2)}`;
  if (/^\\[pP][A-Z]$/.test(token)) return `${token.slice(0, 2)}{${token.slice(2)}}`;
  const needless = /^\\[^a-zA-Z0-9]$/u.test(token) && !SYNTAX.includes(token.slice(1));
  return needless ? escaped(token.codePointAt(1)) : (CONTROLS[token] ?? token);
}

function escaped(code = 0): string {
  return `\\u{${code.toString(16)}}`;
}

function respellClass(whole: string): string {
  const tokens = whole.slice(1, -1).match(CLASS_TOKEN) ?? [];
  const isSet = (token = ""): boolean => /^\\[dDsSwWpP]/.test(token);
  const parts = tokens.map((token, index) => {
    const literalDash = token === "-" && (isSet(tokens[index - 1]) || isSet(tokens[index + 1]));
    return literalDash || token === "]" ? `\\${token}` : respellEscape(token);
  });
  return `[${parts.join("")}]`;
}
