import { withSite } from "../../engine/errors/site.js";
import { changesInMarkdown, changesInWords, fenced } from "../../checks/changes/describe.js";
import type { Cause, CountsByVersion, Report } from "../../runs/api.js";
import { counted, grouped } from "../output.js";

const BAR_WIDTH = 30;
const MOST_CAUSES = 20;

export interface Occasion {
  command: string;
  mode: "read" | "rehearsal" | "copy" | "write";
  /** The journal is not in its usual place. */
  home?: "folder or bucket" | "table";
}

const WAY_TO_JOURNAL = {
  "folder or bucket": ", with the same --journal-dir",
  table: ", with the same --journal-table, and the database as --source",
};

/** The report of a run, for people. */
export function reportInWords(report: Report, occasion: Occasion): string {
  const { changes = [], doubts = [] } = report;
  return [samples(report).join("\n"), ...changesInWords(changes, doubts), outcome(report, occasion)]
    .filter(Boolean)
    .join("\n\n");
}

/** The report of a rehearsal, for a pull request. */
export function reportInMarkdown(report: Report, occasion: Occasion): string {
  const { changes = [], doubts = [] } = report;
  return [...changesInMarkdown(changes, doubts), fenced(outcome(report, occasion))].join("\n\n");
}

function outcome(report: Report, occasion: Occasion): string {
  const sections = [
    sampleNote(report, occasion),
    chart(report.versions),
    titled("Supported versions:", chart(report.supported)),
    titled("Embedded in these documents:", chart(report.embedded)),
    titled("Fields that go:", chart(report.removed)),
    titled("Deprecated, and still in use:", chart(report.deprecated)),
    unused(report),
    report.notes ?? [],
    losses(report),
    causes(report.causes),
    violations(report),
    [summary(report, occasion), ...nextSteps(report, occasion)],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}

function samples({ samples = [] }: Report): string[] {
  return samples.flatMap(({ type, from, to, key, diff }, index) => [
    `${index > 0 ? "\n" : ""}${type} ${from} → ${to}, for example ${key}:`,
    diff.replace(/^/gm, "  "),
  ]);
}

/** What is "kept" in a sample need not be in the rest. */
function sampleNote({ changeSample = { documents: 0 }, upgraded = 0 }: Report, { mode, command }: Occasion): string[] {
  if (mode !== "rehearsal" || command === "views" || changeSample.documents >= upgraded) return [];
  return [
    `Changes and doubts were looked for in ${grouped(changeSample.documents)} of ${counted(upgraded, "document")}.`,
  ];
}

function titled(title: string, lines: string[]): string[] {
  return lines.length > 0 ? [title, ...lines.map((line) => `  ${line}`)] : [];
}

function chart(versions: CountsByVersion = {}): string[] {
  const rows = Object.entries(versions).flatMap(([type, counts]) =>
    Object.entries(counts).map(([label, count]) => ({ name: `${type} ${label}`, count })),
  );
  const most = Math.max(...rows.map(({ count }) => count));
  const width = Math.max(...rows.map(({ name }) => name.length));
  const bar = (count: number): string => "█".repeat(Math.ceil((count / most) * BAR_WIDTH));
  return rows.map(
    ({ name, count }) => `${name.padEnd(width)}  ${grouped(count).padStart(grouped(most).length)}  ${bar(count)}`,
  );
}

function unused({ unused = {} }: Report): string[] {
  const types = Object.entries(unused).filter(([, labels]) => labels.length > 0);
  return types.map(([type, labels]) => `No document here uses ${type} ${labels.join(", ")} any more.`);
}

function losses({ losses = [], lossSample }: Report): string[] {
  if (losses.length === 0) return [];
  return [
    'Values that are lost (keep them, or declare them in the step\'s "consumes"):',
    ...losses.map(({ step, pointer, count }) => `  ${grouped(count)} × ${pointer} in ${step}`),
    ...(lossSample
      ? [
          `These counts are from a sample of ${counted(lossSample.documents, "document")}. ` +
            "A rehearsal on the originals counts all, and --fail-on-loss leaves such documents as they were.",
        ]
      : []),
  ];
}

function causes(all: readonly Cause[]): string[] {
  const lines = all
    .slice(0, MOST_CAUSES)
    .flatMap(({ count, code, message, stack, varies, keys }) => [
      `${grouped(count)} × ${code}${varies ? ", such as" : ""}: ${withSite({ message, stack })}`,
      `    ${keys.join(", ")}${count > keys.length ? `, and ${grouped(count - keys.length)} more` : ""}`,
    ]);
  return all.length > MOST_CAUSES ? [...lines, `… and ${counted(all.length - MOST_CAUSES, "more cause")}.`] : lines;
}

/** A failure's message has only its first violation. */
function violations({ violations = [], failures }: Report): string[] {
  if (!failures.some(({ errors = [] }) => errors.length > 1)) return [];
  const lines = violations
    .slice(0, MOST_CAUSES)
    .map(({ count, message, step }) => `${grouped(count)} × ${message}${step === undefined ? "" : `, after ${step}`}`);
  const more = violations.length - MOST_CAUSES;
  return titled("All violations:", more > 0 ? [...lines, `… and ${counted(more, "more kind")}.`] : lines);
}

function summary(
  { total, upgraded, current = 0, failed, repaired, foreign, alreadyWritten }: Report,
  { command, mode }: Occasion,
): string {
  const verb = command === "views" ? "changed" : `${command}d`;
  const parts = [`${grouped(failed)} failed`];
  if (command === "validate") parts.unshift(`${grouped(total - failed)} valid`);
  if (upgraded !== undefined) {
    parts.unshift(
      `${grouped(upgraded)} ${mode === "rehearsal" ? "would be " : ""}${verb}${repaired ? ` (${grouped(repaired)} repaired)` : ""}`,
      `${grouped(current)} already current`,
    );
  }
  const others = foreign ? ` ${counted(foreign, "foreign value")} left alone.` : "";
  const left = alreadyWritten ? ` ${grouped(alreadyWritten)} left as already written.` : "";
  return `${counted(total, "document")}: ${parts.join(", ")}.${others}${left}`;
}

function nextSteps(report: Report, { mode, home }: Occasion): string[] {
  const { run, stopped, resumedAfter, failed, causes } = report;
  const lines: string[] = [];
  if (resumedAfter !== undefined)
    lines.push(`Resumed after the key ${resumedAfter}. Use --restart to read from the top.`);
  if (failed > causes.reduce((sum, { keys }) => sum + keys.length, 0))
    lines.push("--failures FILE lists every failure.");
  if (stopped) lines.push(stopNote(stopped, mode, failed));
  if (mode === "rehearsal")
    lines.push("This was a rehearsal: nothing was written. Add --write, or --out PATH for a copy.");
  if (run !== undefined)
    lines.push(`To put the originals back: schemachain undo ${run}${home ? WAY_TO_JOURNAL[home] : ""}`);
  return lines;
}

function stopNote(stopped: NonNullable<Report["stopped"]>, mode: Occasion["mode"], failed: number): string {
  const why = stopped === "signal" ? "Stopped early" : `Stopped at --${stopped}`;
  if (mode === "write" && stopped === "max-failures")
    return `${why}. Mend what failed or raise --max-failures, and run the command again.`;
  if (mode === "write" && stopped === "limit" && failed > 0)
    return `${why}. What failed counts toward it on every run: to get past it, mend it or keep --limit above ${failed}.`;
  if (mode === "write" && stopped === "limit")
    return `${why}. The same command does the next part, as a run of its own.`;
  if (mode === "write") return `${why}. Run the same command again to resume.`;
  if (mode !== "copy") return `${why}; the rest was not looked at.`;
  return stopped === "signal"
    ? `${why}: the copy is not complete. Run the same command again.`
    : `${why}; the rest was copied as it is.`;
}
