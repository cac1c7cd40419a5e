import type { Reading } from "../reading/reading.js";
import { pickOne } from "./choices.js";
import { DeadEnd, type ValueRequest } from "./value-request.js";

/** The strings or numbers of one schema. */
export interface Scalars<T> {
  fits(value: unknown): boolean;
  /** Where faults gather, the plainest first. */
  readonly edges: readonly T[];
  draw(random: () => number): T | undefined;
}

export function drawScalar<T>(scalars: Scalars<T>, what: string, { choices, name, path, size }: ValueRequest): T {
  const ordinary = choices.adds(`${name} any ${what}`, size + 1) && choices.random() < 0.6;
  const drawn = ordinary ? scalars.draw(() => choices.random()) : undefined;
  const value = drawn ?? pickOne(choices, `${name} ${what}`, scalars.edges);
  if (value === undefined) throw new DeadEnd(path, what);
  return value;
}

/** The values that the schemas' authors had in mind. */
export function suggested({ parts }: Reading): unknown[] {
  return parts.flatMap((part) => [part.default, ...(Array.isArray(part.examples) ? part.examples.slice(0, 3) : [])]);
}
