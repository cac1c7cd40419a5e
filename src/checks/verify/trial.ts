import { parse } from "../../engine/json/document.js";
import { stringify } from "../../engine/json/value.js";
import { firstDifference } from "./differences.js";
import type { StepName, Success } from "../../repository/step-thread/calls.js";
import type { Symptom } from "./report.js";
import { roundTrip } from "./round-trip.js";
import type { Bench, Subject } from "./subjects.js";

export interface Trial {
  symptoms: Symptom[];
  /** These are faults only with `failOnLoss`. */
  losses: Symptom[];
  /** The step declined the document. */
  isRefused?: boolean;
  /** What the step made of the document. */
  result?: unknown;
}

const REFUSED = "refused";
/** A repair is written for the faults that stored documents have, and need not cope with others. */
const UNREPAIRED = ["STEP_FAILED", "INVALID_OUTPUT", "DATA_LOSS"];

/**
 * Runs every check of a step on one document.
 *
 * @param mayDecline whether any failure counts as a refusal
 */
export async function trial(subject: Subject, document: unknown, bench: Bench, mayDecline = false): Promise<Trial> {
  const json = stringify(document);
  const found: Trial = { symptoms: [], losses: [] };
  const run = (step: StepName) => runTwice(step, json, bench, found, mayDecline);
  const own = await run(subject.step);
  const result = own === REFUSED ? undefined : own;
  found.isRefused = own === REFUSED;
  if (result) found.result = parse(result.json);
  for (const twin of subject.twins) {
    const other = await run(twin);
    if (own && other && (own === REFUSED) !== (other === REFUSED)) {
      const message = `Only one of ${subject.step.file} and ${twin.file} refuses the document. Make them agree.`;
      found.symptoms.push({ code: "TWINS_DIFFER", step: twin.file, message });
    }
    const differs = result && other && other !== REFUSED && firstDifference(found.result, parse(other.json));
    if (!differs) continue;
    const { pointer, left, right } = differs;
    const message = `At ${pointer}, ${subject.step.file} gives ${left} and ${twin.file} gives ${right}. Make them agree.`;
    found.symptoms.push({ code: "TWINS_DIFFER", step: twin.file, pointer, message });
  }
  const broken = result && (await roundTrip(subject, document, result, bench));
  if (broken) found.symptoms.push(broken);
  return found;
}

/** The step's result, where it has one and the same each time. */
async function runTwice(
  step: StepName,
  json: string,
  bench: Bench,
  found: Trial,
  mayDecline: boolean,
): Promise<Success | typeof REFUSED | undefined> {
  const { now, later, seconds } = bench;
  // A patch runs no code of its own, so once is enough.
  const again = step.file.toLowerCase().endsWith(".json") ? undefined : later.run(step, json, seconds);
  const [first, second = first] = await Promise.all([now.run(step, json, seconds), again]);
  if ("error" in first) {
    const { code, fatal } = first.error;
    if (code === "REFUSED" || (mayDecline && !fatal && UNREPAIRED.includes(code))) return REFUSED;
    const blamed = code === "VALIDATION_TIMEOUT" ? undefined : step.file;
    return void found.symptoms.push(...eachViolation({ step: blamed, ...first.error }));
  }
  for (const pointer of first.lost) found.losses.push(lossSymptom(step.file, pointer));

  const unsteady = (what: string, more: Partial<Symptom>): undefined => {
    const advice = "A result must depend on the document alone: not on the time, on chance, or on earlier calls.";
    found.symptoms.push({ code: "NOT_DETERMINISTIC", step: step.file, message: `${what} ${advice}`, ...more });
  };
  if ("error" in second) {
    const { message, fatal } = second.error;
    return unsteady(`${step.file} passed on one run and failed on another (${message})`, { fatal });
  }
  const differs = first.json !== second.json && firstDifference(parse(first.json), parse(second.json));
  if (!differs) return first;
  const { pointer, left, right } = differs;
  return unsteady(`At ${pointer}, ${step.file} gave ${left} on one run and ${right} on another.`, { pointer });
}

export function lossSymptom(step: string, pointer: string): Symptom {
  const message = `${step} loses the value at ${pointer}. Keep it, or add that pointer to the step's "consumes".`;
  return { code: "DATA_LOSS", step, pointer, message };
}

/** A violation that every result has must not hide the others. */
function eachViolation(symptom: Symptom): Symptom[] {
  const [head] = /^The result of .*? is not a valid .*?: /.exec(symptom.message) ?? [];
  const { errors = [] } = symptom;
  if (head === undefined || errors.length < 2) return [symptom];
  return errors.map(({ pointer, message }) => ({ ...symptom, pointer, message: `${head}${message}. Mend the step.` }));
}
