/* How text from a schema gets into a drafted module, and stays text there. */

/** What would end a comment's line, or hide from a reviewer what the code says. */
function visible(text: string): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => character.split("").map(escaped).join(""));
}

/** An expression for a JSON value. */
export function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value !== "object" || value === null) return visible(JSON.stringify(value));
  // Written plainly, `__proto__` would set the prototype.
  const members = Object.entries(value).map(
    ([key, it]) => `${key === "__proto__" ? `[${literal(key)}]` : literal(key)}: ${literal(it)}`,
  );
  return members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
}

export const comment = (text: string): string => `// ${visible(text)}`;

export const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** Nothing, where there are no lines. */
export function block(head: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`${head} {`, ...indented(lines), "}"] : [];
}
