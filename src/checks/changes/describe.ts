import { groupBy } from "../../engine/group-by.js";
import { equal, stringify } from "../../engine/json/value.js";
import type { Change, Doubt } from "./api.js";
import { shown } from "./table.js";

const MOST_LINES = 40;
const MOST_PAIRS = 6;
const LONGEST_DOCUMENT = 400;

type Cells = [place: string, how: string, detail: string];

/** The tables of changes and the doubts, one section each, for a terminal. */
export function changesInWords(changes: readonly Change[], doubts: readonly Doubt[]): string[] {
  const tables = tablesOf(changes).map(({ title, rows, rest }) => {
    const listed = rows.slice(0, MOST_LINES);
    const width = (at: number): number => Math.min(60, Math.max(...listed.map((it) => it[at]?.length ?? 0)));
    const lines = listed.map(([place, how, detail]) => `${place.padEnd(width(0))}  ${how.padEnd(width(1))}  ${detail}`);
    if (rows.length > MOST_LINES)
      lines.push(`and ${rows.length - MOST_LINES} more; --json and --markdown list them all`);
    return [`What ${title} does:`, ...[...lines, rest].filter(Boolean).map((line) => `  ${line.trimEnd()}`)].join("\n");
  });
  const sections = doubts.map(({ type, step, kind, message, document, key }) =>
    [`Doubt (${kind}) about ${type}/${step}`, message, `${sourceOf(key)}: ${textOf(document)}`]
      .map(oneLine)
      .join("\n  "),
  );
  return [...tables, ...sections];
}

/** The same, for a pull request. */
export function changesInMarkdown(changes: readonly Change[], doubts: readonly Doubt[]): string[] {
  const row = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const tables = tablesOf(changes).flatMap(({ title, rows, rest }) => {
    const lines = rows.map(([place, how, detail]) => row([code(place, true), how, detail && code(detail, true)]));
    const table = [row(["Place", "Change", "Values"]), row(["---", "---", "---"]), ...lines].join("\n");
    return [`### What ${code(title)} does`, ...(rows.length > 0 ? [table] : []), ...(rest ? [rest] : [])];
  });
  const sections = doubts.flatMap(({ type, step, kind, message, document, key }) => [
    `### Doubt (${kind}) about ${code(`${type}/${step}`)}`,
    fenced(`${message}\n${sourceOf(key)}: ${textOf(document)}`),
  ]);
  return [...tables, ...sections];
}

/** A block of Markdown in which any text stays text. */
export function fenced(text: string): string {
  const fence = "`".repeat(Math.max(3, longestTicks(text) + 1));
  return `${fence}text\n${text}\n${fence}`;
}

function code(text: string, isInTable = false): string {
  const ticks = "`".repeat(longestTicks(text) + 1);
  const line = oneLine(text);
  const padding = ticks.length > 1 ? " " : "";
  return ticks + padding + (isInTable ? line.replaceAll("|", "\\|") : line) + padding + ticks;
}

/** A name may hold a line break, and could then pass for a line of the report. */
const oneLine = (text: string): string => text.replaceAll("\n", "\\n").replaceAll("\r", "\\r");

const longestTicks = (text: string): number => Math.max(0, ...(text.match(/`+/g) ?? []).map((it) => it.length));

const sourceOf = (key: string | undefined): string => (key === undefined ? "Smallest document" : `As in ${key}`);

function textOf(document: unknown): string {
  const text = stringify(document);
  return text.length > LONGEST_DOCUMENT ? `${text.slice(0, LONGEST_DOCUMENT)}… (--json shows all)` : text;
}

/** What is kept gets a row only where other things happen to the same place too. */
function tablesOf(changes: readonly Change[]): { title: string; rows: Cells[]; rest: string }[] {
  return [...groupBy(changes, ({ type, step }) => `${type}/${step}`)].map(([title, all]) => {
    const altered = all.filter(({ how, from, to }) => how !== "kept" && how !== "copied" && (to ?? from) === from);
    const listed = all.filter(
      (it) =>
        it.how !== "kept" ||
        altered.some(({ from, how }) => from === it.from && how !== "dropped" && how !== "reordered"),
    );
    const rest = listed.length === all.length ? "" : `${listed.length > 0 ? "All else" : "Everything"} is kept.`;
    return { title, rows: listed.map((it) => cellsOf(it, all)), rest };
  });
}

function cellsOf(change: Change, all: readonly Change[]): Cells {
  const { from, to, how, atAnyDepth } = change;
  const place = from !== undefined && to !== undefined && from !== to ? `${from} → ${to}` : (from ?? to ?? "");
  const isFallback = how === "filled" && all.some((it) => it.from !== undefined && it.to === to);
  const notes = [valuesOf(change), isFallback && "only where it gets no other value", atAnyDepth && "at any depth"];
  return [oneLine(place), how, notes.filter(Boolean).join("; ")];
}

function valuesOf({ from, how, detail, pairs = [], count }: Change): string {
  if (how === "kept") return `${count} of its values`;
  if (how === "mapped") {
    const bare = (value: unknown): string =>
      typeof value === "string" && /^(?!(?:true|false|null)$)\p{L}[\w.-]*$/u.test(value) ? value : shown(value);
    const listed = pairs.filter(([old, now]) => pairs.length <= MOST_PAIRS || !equal(old, now));
    const words = listed.map(([old, now]) => `${bare(old)}→${bare(now)}`).join(", ");
    return listed.length < pairs.length ? `${words}; others stay` : words;
  }
  const [example] = pairs.map(([old, now]) => (from === undefined ? shown(now) : `${shown(old)} → ${shown(now)}`));
  return [detail, example && `${detail ? "as" : "such as"} ${example}`].filter(Boolean).join(", ");
}
