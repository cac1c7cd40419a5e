import fc from "fast-check";
import { Places } from "../../../src/checks/changes/place.js";
import { Study } from "../../../src/checks/changes/study.js";
import { Doubter } from "../../../src/checks/doubts/doubts.js";
import { Intentions } from "../../../src/checks/doubts/intended.js";
import { Documents } from "../../../src/schemas/generated-documents/documents.js";

export const [text, flag, amount] = [{ type: "string" }, { type: "boolean" }, { type: "number" }];
export const list = (items: object) => ({ type: "array", items });
export const object = (properties: object, required: string[] = []) => ({ type: "object", properties, required });

/** What `verify` would say of a function between two schemas, without its threads. */
export function studied(before: any, after: any, step: (doc: any) => unknown, declared = {}, seed = 1) {
  const generator = new Documents(before);
  const documents = [...generator.edges(), ...fc.sample(generator, { seed, numRuns: 100 })];
  const [from, to] = [before, after].map((schema) => new Places(schema, () => false, new Map())) as [Places, Places];
  const passage = { type: "doc", step: "step.ts", from, to };
  const results = documents.map((it) => JSON.parse(JSON.stringify(step(structuredClone(it)))));
  const study = new Study(
    passage,
    documents.map((it, at) => [it, results[at]] as const),
  );
  const { found } = new Doubter(study, new Intentions(undefined as never, passage, { consumes: [], ...declared }));
  return {
    changes: study.changes,
    lines: study.changes.map(({ from, to, how, detail }) => [from, how, to, detail].filter(Boolean).join(" ")).sort(),
    doubts: found.map(({ kind, place }) => `${kind} ${place.pointer}`),
  };
}
