import type { Documents } from "../../schemas/generated-documents/documents.js";
import { stringify } from "../../engine/json/value.js";
import type { Symptom } from "./report.js";
import type { Bench, Subject } from "./subjects.js";
import { signatureOf, trial } from "./trial.js";

const MOST_TRIALS = 3000;
/** A trial that hangs or ends its thread costs as much as this many others. */
const COST_OF_FATAL = 400;

export interface Witness {
  document: unknown;
  symptom: Symptom;
}

/** The smallest valid document found that still shows the same symptom. */
export async function shrink(witness: Witness, subject: Subject, documents: Documents, bench: Bench): Promise<Witness> {
  const signature = signatureOf(witness.symptom);
  const brisk = { ...bench, seconds: Math.min(bench.seconds, Math.max(1, bench.seconds / 5)) };
  const tried = new Set<string>();
  let allowance = MOST_TRIALS;
  const next = async ({ document }: Witness): Promise<Witness | undefined> => {
    for (const { value } of documents.shrink(document)) {
      if (allowance <= 0) break;
      const text = stringify(value);
      if (tried.has(text)) continue;
      tried.add(text);
      const { symptoms } = await trial(subject, value, brisk);
      allowance -= symptoms.some(({ fatal }) => fatal) ? COST_OF_FATAL : 1;
      const symptom = symptoms.find((it) => signatureOf(it) === signature);
      // A step that hangs is reported with the user's time limit, not the brisk one.
      if (symptom) return { document: value, symptom: symptom.fatal ? witness.symptom : symptom };
    }
    return undefined;
  };
  let smallest = witness;
  for (let smaller = await next(smallest); smaller; smaller = await next(smallest)) smallest = smaller;
  return smallest;
}
