import { folder } from "../../support/folders.js";

/** A name, what stands in the correct step, and what stands there in its place. */
type Mistake = [name: string, right: string, wrong: string];

export interface Workload {
  name: string;
  before: object;
  after: object;
  step: string;
  /** Stands for a team's stored documents. */
  document(random: Random, index: number): object;
  mistakes: Mistake[];
}

function randomFrom(seed: number) {
  let state = seed;
  const below = (count: number) => ((state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 8) % count;
  const pick = <T>(options: readonly T[]) => options[below(options.length)]!;
  const some = <T>(most: number, make: (index: number) => T) =>
    Array.from({ length: below(most + 1) }, (_, at) => make(at));
  return { below, pick, some, maybe: <T>(value: T) => (below(3) > 0 ? value : undefined) };
}

export type Random = ReturnType<typeof randomFrom>;

export const text = { type: "string" };
export const flag = { type: "boolean" };
export const count = { type: "integer", minimum: 0, maximum: 1_000_000 };
export const list = (items: object) => ({ type: "array", items });
export const open = (properties: object, required: string[] = []) => ({ type: "object", properties, required });
export const closed = (properties: object, required: string[] = []) => ({
  ...open(properties, required),
  additionalProperties: false,
});

export function repositoryOf({ before, after, document }: Workload, step: string) {
  const marked = ({ properties, required, ...rest }: any, version: string) => ({
    ...rest,
    properties: { schemaVersion: { const: version }, ...properties },
    required: ["schemaVersion", ...required],
  });
  const random = randomFrom(1);
  const documents = Array.from({ length: 300 }, (_, index) => ({ schemaVersion: "1", ...document(random, index) }));
  return folder({
    current_version: "doc 2\n",
    "schemas/doc/1/schema.json": marked(before, "1"),
    "schemas/doc/2/schema.json": { previousVersion: "1", ...marked(after, "2") },
    "upgrades/doc/upgrade_v2_from_v1.mjs": step,
    "stored.ndjson": documents.map((it) => `${JSON.stringify(it)}\n`).join(""),
  });
}
