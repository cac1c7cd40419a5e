import { structuredPatch } from "diff";
import type { Sample } from "../api.js";
import type { RawSample } from "./tally.js";

const MOST_LINES = 40;
const LONGEST_LINE = 160;

/** A document on one line is spread over many, token by token, so that no number is respelled on the way. */
function spread(text: string, isNotated = false): string {
  if (isNotated || text.trim().includes("\n")) return `${text.replaceAll("\r", "").trimEnd()}\n`;
  let depth = 0;
  const line = (): string => `\n${"  ".repeat(depth)}`;
  const tokens = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|[[{]\s*[\]}]|[[\]{},:]|\s+/g, (token) => {
    if (token === "{" || token === "[") return (depth++, token + line());
    if (token === "}" || token === "]") return (depth--, line() + token);
    return token === "," ? `,${line()}` : token === ":" ? ": " : token.trim();
  });
  return `${tokens}\n`;
}

export function toSample({ before, after, isNotated, ...route }: RawSample): Sample {
  const [old, changed] = [spread(before, isNotated), spread(after, isNotated)];
  const patch = structuredPatch("", "", old, changed, "", "", { context: 1, maxEditLength: 2000 });
  const hunks = patch?.hunks ?? [{ lines: [" (too many changes to show)"] }];
  const lines = hunks.flatMap((hunk, index) => (index === 0 ? hunk.lines : [" …", ...hunk.lines]));
  const shown = lines
    .slice(0, MOST_LINES)
    .map((it) => (it.length > LONGEST_LINE ? `${it.slice(0, LONGEST_LINE)}…` : it));
  if (lines.length > MOST_LINES) shown.push(` … and ${lines.length - MOST_LINES} more lines`);
  return { ...route, diff: shown.join("\n") };
}
