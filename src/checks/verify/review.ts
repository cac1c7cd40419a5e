import { attempt } from "../../engine/errors/attempt.js";
import { parse } from "../../engine/json/document.js";
import { equal, stringify } from "../../engine/json/value.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import type { Mishap } from "../../repository/step-thread/calls.js";
import type { StepThread } from "../../repository/step-thread/step-thread.js";
import { importsOf } from "../../repository/steps/imports.js";
import { languageOf } from "../../repository/steps/languages.js";
import type { Documents } from "../../schemas/generated-documents/documents.js";
import { readTextFile } from "../../system/text-files.js";
import type { Doubt } from "../changes/api.js";
import { Contents, isEmpty, type Leaf } from "../changes/contents.js";
import { wordsIn } from "../changes/names.js";
import type { Study } from "../changes/study.js";
import { spread } from "../changes/ways.js";
import { Doubter } from "../doubts/doubts.js";
import type { Intentions } from "../doubts/intended.js";
import { causeOf, type Suspicion } from "../doubts/suspicion.js";
import { firstDifference } from "./differences.js";
import { ELSEWHERE } from "./elsewhere.js";
import { shrink, type Witness } from "./shrink.js";
import type { Bench, Subject } from "./subjects.js";
import type { Variation } from "./variations.js";

const MOST_SHRUNK = 10;
const MOST_ELSEWHERE = 300;
const MAY_ASK_MACHINE = /Date\b|Intl|[lL]ocale|\b(?:date)?time\b/;
const IDENTIFIER = /^(?:ids?|keys?|refs?|no|number|seq|sequence|serial|hash|nanos?|ns)$/;

/** A variation whose failure is no fault, since few stores hold its like. */
export type Oddity = Variation & { result?: unknown; error?: Mishap };

/** Finds the doubts about a step that has been tried, each with its smallest document. */
export class Review {
  private readonly doubter: Doubter;

  constructor(
    private readonly subject: Subject,
    private readonly study: Study,
    intentions: Intentions,
    private readonly documents: Documents,
    private readonly bench: Bench,
  ) {
    this.doubter = new Doubter(study, intentions);
  }

  async doubts(oddities: readonly Oddity[], folder: TypeFolder): Promise<Doubt[]> {
    const found: Witness<Suspicion>[] = [];
    for (const { document, ...shown } of this.doubter.found) {
      const witness = { document, shown };
      found.push(found.length < MOST_SHRUNK ? await this.smallest(witness) : witness);
    }
    found.push(...oddities.flatMap((it) => this.ofOddity(it)));
    if (mayAskMachine(folder, this.subject.step.file)) found.push(...(await this.ofSurroundings()));
    const standing = found.filter(({ shown }) => this.doubter.stands(shown));
    const once = standing.filter(
      (it, at) => standing.findIndex(({ shown }) => shown.message === it.shown.message) === at,
    );
    return once.map(({ shown, document }) => this.doubter.toDoubt(shown, document));
  }

  /** Whether all that a place held is in the results, so that a loss which was put down to it is another place's. */
  isInnocent(pointer: string): boolean {
    const place = this.study.passage.from.at(pointer);
    const leaves = this.study.olds.get(place) ?? [];
    const arrives = ({ value, links }: Leaf): boolean =>
      isEmpty(value) || value === "" || links.some(({ flow }) => flow.rule.kind === "same");
    return leaves.length > 0 && leaves.every(arrives);
  }

  /** Values stay as they are, since a document of zeros and empty texts shows nothing of where they go. */
  private smallest(witness: Witness<Suspicion>): Promise<Witness<Suspicion>> {
    const { study, doubter } = this;
    const valuesIn = (document: unknown) => new Contents(document, study.passage.from).leaves.map((it) => it.value);
    const values = new Set(valuesIn(witness.document));
    const mayChange = (value: unknown): boolean =>
      isEmpty(value) || (witness.shown.kind === "cut" && typeof value === "string");
    return shrink(witness, this.documents, async (document) => {
      if (!valuesIn(document).every((it) => values.has(it) || (it !== null && mayChange(it))))
        return { shown: undefined, cost: 0 };
      const result = await this.resultOf(document, this.bench.now);
      const suspicions = result === undefined ? [] : doubter.suspicionsIn(study.follow(document, result));
      return { shown: suspicions.find((it) => causeOf(it) === causeOf(witness.shown)), cost: 5 };
    });
  }

  private ofOddity({ kind, place, document, result, error }: Oddity): Witness<Suspicion>[] {
    const witness = (shown: Omit<Suspicion, "place">) => [{ document, shown: { ...shown, place } }];
    if (kind === "undeclared") {
      const message = `The old schema allows properties that it does not declare, such as ${place.pointer}, and a document with one fails. Drop or refuse them.`;
      return error ? witness({ kind: "closed", message }) : [];
    }
    // Arithmetic on a bigint throws, which harms nothing, and quantities never get that large.
    const isId =
      IDENTIFIER.test(wordsIn(place.name).at(-1) ?? "") || place.parts.some((it) => /int64/.test(String(it.format)));
    const isArithmetic = error?.code === "STEP_FAILED" && /(?:mix|convert a) BigInt/.test(error.message);
    if (isArithmetic && !isId) return [];
    const problem = `An integer past 2^53 at ${place.pointer}`;
    if (error) return witness({ kind: "long", message: `${problem} fails its document. ${error.message}` });
    const kinds = this.study.flows.filter(({ from }) => from === place).map(({ rule }) => rule.kind);
    const long = this.study.follow(document, result).before.leaves.find((it) => typeof it.value === "bigint");
    const isCarried = kinds.length > 0 && kinds.every((it) => it === "same" || it === "converted");
    const message = `${problem} does not arrive as smaller ones do. It reaches the step as a bigint: do not pass it through Number().`;
    return isCarried && long?.links.length === 0 ? witness({ kind: "long", message }) : [];
  }

  private async ofSurroundings(): Promise<Witness<Suspicion>[]> {
    const { cases, passage } = this.study;
    for (const [at, thread] of this.bench.elsewhere.entries()) {
      const probe = async (document: unknown) => {
        const [here, there] = await Promise.all([this.bench.now, thread].map((it) => this.resultOf(document, it)));
        const differs = here !== undefined && !equal(here, there) && firstDifference(here, there);
        if (!differs) return { shown: undefined, cost: 5 };
        const { pointer, left, right } = differs;
        const where = `in the time zone ${ELSEWHERE[at]?.zone} with the locale ${ELSEWHERE[at]?.locale}`;
        const outcome =
          there === undefined ? `The step fails ${where}` : `${pointer} becomes ${left} here, and ${right} ${where}`;
        const message = `${outcome}. Use UTC, and name the locale.`;
        return { shown: { kind: "environment", place: passage.to.at(pointer), message } satisfies Suspicion, cost: 5 };
      };
      for (const { before } of spread(cases, MOST_ELSEWHERE)) {
        const { shown } = await probe(before.document);
        if (shown) return [await shrink<Suspicion>({ document: before.document, shown }, this.documents, probe)];
      }
    }
    return [];
  }

  private async resultOf(document: unknown, thread: StepThread): Promise<unknown> {
    const reply = await thread.run(this.subject.step, stringify(document), this.bench.seconds);
    return "error" in reply ? undefined : parse(reply.json);
  }
}

/** Further threads take long to start, and most steps plainly have nothing to do with dates or locales. */
function mayAskMachine({ steps }: TypeFolder, file: string): boolean {
  const step = steps.find(({ name }) => name === file);
  const imports = step && attempt(() => importsOf(step));
  if (!step || !imports || step.extension.toLowerCase() === ".json") return false;
  if (imports.packages.length > 0 || !["ts", "py"].includes(languageOf(step))) return true;
  return imports.files.some((it) => readTextFile(it, (text) => MAY_ASK_MACHINE.test(text)));
}
