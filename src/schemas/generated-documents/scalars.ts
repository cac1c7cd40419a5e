import type { Reading } from "../reading/reading.js";
import { pickOne } from "./choices.js";
import { DeadEnd, type ValueRequest } from "./value-request.js";

/** The strings or numbers of one schema. */
export interface Scalars<T> {
  fits(value: unknown): boolean;
  /** Where faults gather, the plainest first. */
  readonly edges: readonly T[];
  draw(random: () => number): T | undefined;
  /** A value that no step takes for special, and that hardly turns up by chance. It may not fit. */
  plain(random: () => number): T;
}

const TRIES_FOR_UNUSED = 8;

/** No two places of a document get the same value if that can be helped, so that a result shows where each went. */
export function drawScalar<T>(scalars: Scalars<T>, what: string, request: ValueRequest): T {
  const { choices, name, path, size, used } = request;
  const ordinary = choices.adds(`${name} any ${what}`, size + 1) && choices.random() < 0.6;
  const drawn = ordinary ? scalars.draw(() => choices.random()) : undefined;
  const chosen = drawn ?? pickOne(choices, `${name} ${what}`, [undefined, ...scalars.edges]);
  const value =
    chosen !== undefined && !used.has(chosen) ? chosen : (tracer(scalars, request) ?? chosen ?? scalars.edges[0]);
  if (value === undefined) throw new DeadEnd(path, what);
  used.add(value);
  return value;
}

/** An ordinary value that is the place's own: the same in every document, and unlike those around it. */
function tracer<T>(scalars: Scalars<T>, { path, used }: ValueRequest): T | undefined {
  let state = [...path.join("/")].reduce((hash, it) => Math.imul(hash ^ it.charCodeAt(0), 16777619), 2166136261);
  const random = (): number => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    return ((mixed ^ (mixed >>> 13)) >>> 0) / 2 ** 32;
  };
  const isUnused = (value: T | undefined): boolean => value !== undefined && !used.has(value);
  for (let tries = 0; tries < TRIES_FOR_UNUSED + used.size; tries++) {
    const plain = scalars.plain(random);
    if (!scalars.fits(plain)) break;
    if (isUnused(plain)) return plain;
  }
  for (let tries = 0; tries < TRIES_FOR_UNUSED; tries++) {
    const value = scalars.draw(random);
    if (isUnused(value)) return value;
  }
  return scalars.edges.find(isUnused);
}

/** The values that the schemas' authors had in mind. */
export function suggested({ parts }: Reading): unknown[] {
  return parts.flatMap((part) => [part.default, ...(Array.isArray(part.examples) ? part.examples.slice(0, 3) : [])]);
}
