import { siteOf } from "../../engine/errors/site.js";
import { stringify } from "../../engine/json/value.js";
import type { Documents } from "../../schemas/generated-documents/documents.js";
import type { Passage } from "../changes/study.js";
import type { Symptom, VerifyFailure } from "./report.js";
import { shrink } from "./shrink.js";
import type { Bench, Subject } from "./subjects.js";
import { trial } from "./trial.js";

/** Further faults come with the document that showed them first, which is mostly small already. */
const MOST_SHRUNK = 10;
const MOST_PLACES = 20;
/** A trial that hangs or ends its thread costs as much as this many others. */
const COST_OF_FATAL = 400;

/** The faults of one step, one for each cause. */
export class Faults {
  readonly failures: VerifyFailure[] = [];
  private readonly byCause = new Map<string, { failure: VerifyFailure; places: Set<string | undefined> }>();

  constructor(
    private readonly subject: Subject,
    private readonly passage: Passage,
    private readonly documents: Documents,
    private readonly bench: Bench,
  ) {}

  /** @param key the example that showed it */
  async note(symptom: Symptom, document: unknown, key?: string): Promise<void> {
    const [cause, place] = [this.causeOf(symptom), this.placeOf(symptom)?.pointer];
    const known = this.byCause.get(cause);
    if (known) {
      if (place === undefined || known.places.has(place) || known.places.size > MOST_PLACES) return;
      known.places.add(place);
      return void (known.failure.alsoAt ??= []).push(place);
    }
    // Shrinking keeps a document valid, which one for a repair step is not.
    const mayShrink = this.subject.step.direction !== "repair" && this.byCause.size < MOST_SHRUNK;
    const witness = { document, shown: symptom };
    const smallest = mayShrink ? await shrink(witness, this.documents, (it) => this.probe(it, symptom)) : witness;
    const failure = this.add(smallest.shown, { key, document: smallest.document });
    this.byCause.set(cause, { failure, places: new Set([this.placeOf(smallest.shown)?.pointer]) });
  }

  add(
    { code, step, pointer, message, stack }: Symptom,
    shown: Pick<VerifyFailure, "key" | "document"> = {},
  ): VerifyFailure {
    const { type, from } = this.subject.step;
    const isRepeat = (it: VerifyFailure): boolean =>
      it.message === message && stringify(it.document) === stringify(shown.document);
    const failure = this.failures.find(isRepeat) ?? {
      code,
      type,
      version: from,
      step,
      pointer,
      message,
      stack,
      ...shown,
    };
    if (!this.failures.includes(failure)) this.failures.push(failure);
    return failure;
  }

  private async probe(document: unknown, first: Symptom) {
    const { seconds } = this.bench;
    const brisk = { ...this.bench, seconds: Math.min(seconds, Math.max(1, seconds / 5)) };
    const { symptoms, losses } = await trial(this.subject, document, brisk);
    const same = [...symptoms, ...losses].find((it) => this.causeOf(it) === this.causeOf(first));
    // A step that hangs is reported with the user's time limit, not the brisk one.
    return { shown: same?.fatal ? first : same, cost: symptoms.some(({ fatal }) => fatal) ? COST_OF_FATAL : 1 };
  }

  private placeOf({ code, pointer }: Symptom) {
    const isInResult = ["INVALID_OUTPUT", "NOT_DETERMINISTIC", "TWINS_DIFFER"].includes(code);
    return pointer === undefined ? undefined : this.passage[isInResult ? "to" : "from"].at(pointer);
  }

  /** One rule of one definition is one cause, wherever that is used. So is one line of a step. */
  private causeOf(symptom: Symptom): string {
    const { code, step, pointer = "", message, fatal = false } = symptom;
    const place = this.placeOf(symptom);
    const gist = message.replace(pointer || "\0", "").replace(/, but is (?!missing).*|"[^"]*"|'[^']*'|\d+/gs, "");
    if (code === "INVALID_OUTPUT") {
      const isOfValue = place && place.parts.length > 0 && !message.includes("is missing");
      return [code, step, isOfValue ? place.definition : place?.property, gist].join("\n");
    }
    return [code, step, place?.property, siteOf(symptom) ?? (code === "STEP_FAILED" && !fatal ? gist : ""), fatal].join(
      "\n",
    );
  }
}
