import { runInNewContext } from "node:vm";
import { explain } from "../../engine/chain/explain.js";
import type { Validator } from "../../engine/chain/model.js";
import { codeOf } from "../../engine/errors/error.js";
import { parsePointer } from "../../engine/json/pointer.js";
import type { SchemaObject } from "../linking/linked.js";
import { instantiate, validatorCode } from "../linking/validator.js";
import { declaredOnly } from "./logic/declared.js";
import { Logic, type Formula } from "./logic/formula.js";
import { Undecided } from "./logic/holds.js";
import { translators } from "./logic/translate.js";
import { MarkerAside, withMarks, type Marked } from "./marker-aside.js";
import { firstOf, found, unknown, type Outcome } from "./solver/outcome.js";
import { Solver } from "./solver/solver.js";

/** Whether one schema accepts every document of another. */
export type Verdict =
  | { verdict: "compatible" }
  | {
      verdict: "breaking";
      /** A document that the first schema accepts and the second refuses. */
      witness: unknown;
      /** The place in the witness that is refused. */
      pointer: string;
      reason: string;
    }
  | { verdict: "unknown"; reason: string };

/** One of the two schemas of a question. */
export interface Side {
  /** A linked schema. */
  schema: SchemaObject;
  /** What errors call it. */
  name: string;
  /** For each part of the version marker, the ways to spell it. By default any marker that the schema accepts will do. */
  marker?: readonly (readonly unknown[])[];
}

export interface InclusionOptions {
  /** Pointers to the parts of the version marker, which is left aside. */
  versionAt?: readonly string[];
  /** Considers only documents with no properties but those that their schema declares. */
  declaredOnly?: boolean;
}

const WORK = 3_000_000;
const SHRINKING_WORK = 50_000;
const SHRINKING_DEPTHS = [1, 2, 3, 4, 6];
const SMALL = 64;
const TIME_LIMIT_SECONDS = 30;

const validators = new WeakMap<SchemaObject, Validator>();

/** Throws `BAD_REPOSITORY` where a keyword has a value of the wrong shape, which nothing here could make sense of. */
export function assertWellFormed(side: Side): void {
  validatorOf(side);
}

function validatorOf({ schema, name }: Side): Validator {
  const validator = validators.get(schema) ?? instantiate(validatorCode(schema, name));
  validators.set(schema, validator);
  return validator;
}

/** Is every document of `writer` valid under `reader`? `compatible` is a proof, and a witness has met both validators. */
export function inclusion(writer: Side, reader: Side, options: InclusionOptions = {}): Verdict {
  [writer, reader].forEach(assertWellFormed);
  try {
    // Only a timeout can stop a pattern that backtracks without end.
    const work = (): Verdict => decide(writer, reader, options);
    return runInNewContext("work()", { work }, { timeout: TIME_LIMIT_SECONDS * 1000 }) as Verdict;
  } catch (error) {
    if (error instanceof Undecided) return { verdict: "unknown", reason: error.message };
    if (error instanceof RangeError)
      return {
        verdict: "unknown",
        reason: "a schema nests too deeply, or refers to itself without going into the value",
      };
    if (codeOf(error) !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    return { verdict: "unknown", reason: `there was no answer within ${TIME_LIMIT_SECONDS} seconds` };
  }
}

function decide(writer: Side, reader: Side, options: InclusionOptions): Verdict {
  const logic = new Logic();
  const [writing, reading] = translators(logic, [writer.schema, reader.schema]);
  if (writing.whole === reading.whole && !writer.marker) return { verdict: "compatible" };
  const find = (goal: Formula): Outcome => new Solver(logic, { work: WORK }).find(goal);
  const paths = (options.versionAt ?? []).map(parsePointer);
  const isMarked = [writing, reading].some(({ whole }) => new MarkerAside(logic, paths, find).names(whole));
  const marker = new MarkerAside(logic, isMarked ? paths : [], find);
  const written = logic.and([writing.whole, options.declaredOnly ? declaredOnly(writing) : logic.true]);
  const accepted = marker.readings(reading.whole, reader.marker);
  const refused = logic.and([marker.unmarked, ...accepted.map(({ formula }) => logic.not(formula))]);

  const outcome = firstOf(marker.readings(written, writer.marker), ({ formula, marks }): Outcome<Verdict> => {
    const goal = logic.and([formula, refused]);
    const first = find(goal);
    if (first.kind !== "found") return first;
    return firstOf([smaller(logic, goal, first.value), first.value], (document) => {
      const witness = withMarks(document, marks);
      const refusal = validatorOf(writer)(witness) && refusalOf(reader, document, accepted);
      if (!refusal) return unknown("the validators do not confirm the document that seemed to tell the schemas apart");
      return found({ verdict: "breaking", witness, pointer: refusal.pointer, reason: refusal.text });
    });
  });
  if (outcome.kind === "found") return outcome.value;
  return outcome.kind === "none" ? { verdict: "compatible" } : { verdict: "unknown", reason: outcome.reason };
}

/** The first solution lies wherever the search went first, so a short search looks for a shallower one. */
function smaller(logic: Logic, goal: Formula, solution: unknown): unknown {
  const outcome = firstOf(SHRINKING_DEPTHS, (depth) =>
    new Solver(logic, { work: SHRINKING_WORK, depth, size: SMALL }).find(goal),
  );
  const isSmaller = outcome.kind === "found" && JSON.stringify(outcome.value).length < JSON.stringify(solution).length;
  return isSmaller ? outcome.value : solution;
}

/** Why the reader's validator refuses a document; undefined if it accepts it with one of its own markers. */
function refusalOf(reader: Side, document: unknown, readings: Marked[]): ReturnType<typeof explain> | undefined {
  const validator = validatorOf(reader);
  const refusals = readings.map(({ marks }) => {
    const marked = withMarks(document, marks);
    return validator(marked) ? undefined : explain(validator.errors ?? [], marked);
  });
  return refusals.includes(undefined) ? undefined : refusals[0];
}
