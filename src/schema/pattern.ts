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
const ESCAPE = String.raw`\\[pPu]\{[^}]*\}|\\0[0-7]{1,2}|\\.`;
const TOKEN = new RegExp(
  String.raw`${ESCAPE}|\[\^?\]?(?:\\.|[^\]\\])*\]|\{(?:\d+,?\d*|,\d+)\}|\(\?P<|\(\?P=\w+\)|.`,
  "gsu",
);
const CLASS_TOKEN = new RegExp(`${ESCAPE}|.`, "gsu");

function isLegal(pattern: string): boolean {
  try {
    new RegExp(pattern, "u");
    return true;
  } catch {
    return false;
  }
}

/**
 * The pattern as JavaScript's Unicode mode spells it, or undefined where it has no such spelling. Patterns written for
 * Python or Java escape more than that mode allows. Falling back to plain mode would read `\A` as the letter A.
 */
export function unicodePattern(pattern: string): string | undefined {
  if (isLegal(pattern)) return pattern;
  if (/\[:[a-z]+:\]|&&\[/.test(pattern)) return undefined;
  const respelled = pattern.replace(TOKEN, (token) => {
    if (token.startsWith("[") && token.length > 1) return respellClass(token);
    if (token.startsWith("{,")) return `{0${token.slice(1)}`;
    if (token.startsWith("(?P=")) return `\\k<${token.slice(4, -1)}>`;
    return FOREIGN[token] ?? respellEscape(token);
  });
  return isLegal(respelled) ? respelled : undefined;
}

function respellEscape(token: string): string {
  if (/^\\0[0-7]/.test(token)) return `\\u{${parseInt(token.slice(1), 8).toString(16)}}`;
  const needless = /^\\[^a-zA-Z0-9]$/u.test(token) && !SYNTAX.includes(token.slice(1));
  return needless ? `\\u{${(token.codePointAt(1) ?? 0).toString(16)}}` : token;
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
