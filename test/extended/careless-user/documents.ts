import { chain } from "../../support/repositories.js";

export type Random = ReturnType<typeof seeded>;

export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 2654435761);
  const below = (count: number) => ((state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 8) % count;
  return {
    below,
    oneIn: (count: number) => below(count) === 0,
    pick: <T>(items: readonly T[]) => items[below(items.length)]!,
  };
}

/** A step pauses, so that edits land between a read and its write. */
const adding = (amount: number) =>
  `export default async (d) => (await new Promise((r) => setTimeout(r, 10)), { ...d, n: d.n + ${amount} });`;

/** In every version `n` equals the version's number, so a step that ran twice or not at all shows. */
export const REPOSITORY = {
  ...chain(adding(1), adding(1)),
  "upgrades/doc/downgrade_v1_from_v2.ts": adding(-1),
  "upgrades/doc/downgrade_v2_from_v3.ts": adding(-1),
};

let made = 0;

/** Each document that the application writes has a name of its own. Some have a version that no run can handle. */
export function newDocument(random: Random) {
  const version = random.pick([1, 1, 1, 1, 2, 2, 3, 9]);
  return `{"schemaVersion": "${version}", "n": ${version}, "name": "doc-${++made}", "price": 7.50}`;
}

/** The documents in any text, however they are laid out. */
export const documentsIn = (text: string): string[] => text.match(/\{[^{}]*"doc-\d+"[^{}]*\}/g) ?? [];

export const nameOf = (document: string): string => JSON.parse(document).name;
