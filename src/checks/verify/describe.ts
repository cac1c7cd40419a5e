import { withSite } from "../../engine/errors/site.js";
import { stringify } from "../../engine/json/value.js";
import { changesInMarkdown, changesInWords, fenced } from "../changes/describe.js";
import type { VerifiedStep, VerifyFailure, VerifyReport } from "./report.js";

const MOST_LOSSES = 20;
const MOST_FAILURES = 30;
const LONGEST_DOCUMENT = 2000;

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? "" : "s"}`;

/** A report in words, for a terminal or a failed test. */
export function describeVerification(report: VerifyReport): string {
  const { steps, changes, doubts } = report;
  const sections = [steps.map(describeStep).join("\n"), ...changesInWords(changes, doubts), ...findings(report)];
  return [...sections, verdict(report)].filter((section) => section !== "").join("\n\n");
}

/** A report for a pull request. */
export function verificationInMarkdown(report: VerifyReport): string {
  const { changes, doubts } = report;
  return [...changesInMarkdown(changes, doubts), ...findings(report).map(fenced), verdict(report)].join("\n\n");
}

function findings(report: VerifyReport): string[] {
  const { failures } = report;
  const more =
    failures.length > MOST_FAILURES ? `… and ${failures.length - MOST_FAILURES} more; --json lists them all` : "";
  return [describeLosses(report), ...failures.slice(0, MOST_FAILURES).map(describeFailure), more].filter(Boolean);
}

function describeStep(step: VerifiedStep): string {
  const edges = `${step.allEdgeCases ? "" : "the first "}${count(step.edgeCases, "edge case")}`;
  return [
    `${step.type}/${step.step}: ${edges}, ${count(step.examples, "example")}, ${step.random} random, ${count(step.variations, "variation")}${step.refused > 0 ? `; ${step.refused} declined` : ""}`,
    ...step.twins.map((twin) => `  compared with ${twin}`),
    ...(step.undoneBy === undefined ? [] : [`  and back through ${step.undoneBy}`]),
    ...step.unreached.map((place) => `  Warning: no value was found for ${place}. Give it "examples" in the schema.`),
  ].join("\n");
}

function describeLosses({ losses, failures }: VerifyReport): string {
  if (losses.length === 0 || failures.some(({ code }) => code === "DATA_LOSS")) return "";
  const lines = losses.map((it) => `  ${it.type}/${it.step}: ${it.pointer} (${count(it.count, "value")})`);
  const more = lines.length > MOST_LOSSES ? [`  and ${lines.length - MOST_LOSSES} more; --json lists them all`] : [];
  const heading = `Warning: values are lost. Keep them, or add their pointers to the step's "consumes".`;
  return [heading, ...lines.slice(0, MOST_LOSSES), ...more].join("\n");
}

function describeFailure({ code, type, version, message, stack, alsoAt, document, key, saved }: VerifyFailure): string {
  const lines = [`${code} in ${key ?? `${type} ${version}`}`, withSite({ message, stack }).replaceAll("\n", "\n  ")];
  if (alsoAt) lines.push(`Also at ${alsoAt.join(", ")}`);
  if (document !== undefined) {
    const text = stringify(document);
    const shown = text.length > LONGEST_DOCUMENT ? `${text.slice(0, LONGEST_DOCUMENT)}… (--json shows all)` : text;
    lines.push(`Smallest document: ${shown}`);
  }
  if (saved !== undefined) lines.push(`Saved as ${saved}`);
  return lines.join("\n  ");
}

function verdict({ ok, seed, steps, expectedResults, failures, doubts }: VerifyReport): string {
  const compared = expectedResults > 0 ? ` and ${count(expectedResults, "expected result")}` : "";
  const doubted =
    doubts.length > 0 ? ` ${count(doubts.length, "doubt")}${ok ? ", on which --strict would fail" : ""}.` : "";
  if (ok && steps.length === 0) return `There are no steps to verify${compared}.`;
  if (ok) return `Verified ${count(steps.length, "step")}${compared} with seed ${seed}.${doubted}`;
  const unsaved = failures.some(({ document, saved }) => document !== undefined && saved === undefined);
  const mayRefuse = failures.some(
    ({ code, document }) => document !== undefined && /^(?:STEP_FAILED|INVALID_OUTPUT)$/.test(code),
  );
  return [
    `${count(failures.length, "fault")} with seed ${seed}.${doubted}${unsaved ? " --save keeps the documents as examples." : ""}`,
    ...(mayRefuse
      ? ['If no store holds such a document, have the step decline it: return context.refuse("why").']
      : []),
  ].join("\n");
}
