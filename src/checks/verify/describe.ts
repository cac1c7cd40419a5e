import { withSite } from "../../engine/errors/site.js";
import { stringify } from "../../engine/json/value.js";
import type { VerifiedStep, VerifyFailure, VerifyReport } from "./report.js";

const MOST_LOSSES = 20;
const LONGEST_DOCUMENT = 2000;

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? "" : "s"}`;

/** A report in words, for a terminal or a failed test. */
export function describeVerification(report: VerifyReport): string {
  const { steps, failures } = report;
  const sections = [steps.map(describeStep).join("\n"), describeLosses(report), ...failures.map(describeFailure)];
  return [...sections, verdict(report)].filter((section) => section !== "").join("\n\n");
}

function describeStep(step: VerifiedStep): string {
  const edges = `${step.allEdgeCases ? "" : "the first "}${count(step.edgeCases, "edge case")}`;
  return [
    `${step.type}/${step.step}: ${edges}, ${count(step.examples, "example")}, ${step.random} random${step.refused > 0 ? `; ${step.refused} declined` : ""}`,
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

function describeFailure({ code, type, version, message, stack, document, key, saved }: VerifyFailure): string {
  const lines = [`${code} in ${key ?? `${type} ${version}`}`, withSite({ message, stack }).replaceAll("\n", "\n  ")];
  if (document !== undefined) {
    const text = stringify(document);
    const shown = text.length > LONGEST_DOCUMENT ? `${text.slice(0, LONGEST_DOCUMENT)}… (--json shows all)` : text;
    lines.push(`Smallest document: ${shown}`);
  }
  if (saved !== undefined) lines.push(`Saved as ${saved}`);
  return lines.join("\n  ");
}

function verdict({ ok, seed, steps, expectedResults, failures }: VerifyReport): string {
  const compared = expectedResults > 0 ? ` and ${count(expectedResults, "expected result")}` : "";
  if (ok && steps.length === 0) return `There are no steps to verify${compared}.`;
  if (ok) return `Verified ${count(steps.length, "step")}${compared} with seed ${seed}.`;
  const unsaved = failures.some(({ document, saved }) => document !== undefined && saved === undefined);
  return `${count(failures.length, "fault")} with seed ${seed}.${unsaved ? " --save keeps the documents as examples." : ""}`;
}
