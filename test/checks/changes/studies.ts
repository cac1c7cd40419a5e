import fc from "fast-check";
import type { Change } from "../../../src/checks/changes/api.js";
import type { Budget } from "../../../src/checks/changes/budget.js";
import { Places } from "../../../src/checks/changes/place.js";
import { Study } from "../../../src/checks/changes/study.js";
import { Doubter } from "../../../src/checks/doubts/doubts.js";
import { Intentions } from "../../../src/checks/doubts/intended.js";
import { Documents } from "../../../src/schemas/generated-documents/documents.js";

export const [text, flag, amount] = [{ type: "string" }, { type: "boolean" }, { type: "number" }];
export const list = (items: object) => ({ type: "array", items });
export const object = (properties: object, required: string[] = []) => ({ type: "object", properties, required });

export function studyOf(
  before: any,
  after: any,
  documents: unknown[],
  step: (doc: any) => unknown,
  { embedded = new Map(), budget }: { embedded?: Map<any, string>; budget?: Budget } = {},
): Study {
  const [from, to] = [before, after].map((schema) => new Places(schema, () => false, embedded)) as [Places, Places];
  const pairs = documents.map((it) => [it, JSON.parse(JSON.stringify(step(structuredClone(it))))] as const);
  return new Study({ type: "doc", step: "step.ts", from, to }, pairs, budget);
}

export const linesOf = (changes: Change[]): string[] =>
  changes.map(({ from, to, how, detail }) => [from, how, to, detail].filter(Boolean).join(" ")).sort();

/** What `verify` would say of a function between two schemas, without its threads. */
export function studied(before: any, after: any, step: (doc: any) => unknown, declared = {}, seed = 1) {
  const generator = new Documents(before);
  const study = studyOf(before, after, [...generator.edges(), ...fc.sample(generator, { seed, numRuns: 100 })], step);
  const { changes, passage } = study;
  const { found } = new Doubter(study, new Intentions(undefined as never, passage, { consumes: [], ...declared }));
  return { changes, lines: linesOf(changes), doubts: found.map(({ kind, place }) => `${kind} ${place.pointer}`) };
}
