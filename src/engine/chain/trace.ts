import { attempt } from "../errors/attempt.js";
import type { JsonDocument } from "../json/document.js";
import { Tracers, type Spellings } from "../json/tracers.js";
import type { Hop } from "./hop.js";

/** As much of each hop as it takes to follow a number through it. */
export type Retrace = () => readonly Pick<Hop, "rehearse">[];

/** Finds where the steps put each oddly spelled number, by giving them the document again with tracers in it. */
export function trace(document: JsonDocument, result: unknown, route: Retrace): Spellings | Promise<Spellings> {
  const tracers = new Tracers(document.odd ?? []);
  const compare = (traced?: unknown): Spellings => tracers.spellingsOf(result, traced);
  const next = (input: unknown, hop: Pick<Hop, "rehearse">): unknown =>
    input instanceof Promise ? input.then((it) => next(it, hop)) : input && hop.rehearse(input);
  const input = document.withDoubles((spelling) => tracers.for(spelling));
  // A step may well refuse a tracer. The printer then goes by keys and order.
  const traced = attempt(() => route().reduce(next, input));
  return traced instanceof Promise ? traced.then(compare, () => compare()) : compare(traced);
}
