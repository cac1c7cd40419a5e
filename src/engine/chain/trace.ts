import { attempt } from "../errors/attempt.js";
import { clone } from "../json/copy.js";
import type { JsonDocument } from "../json/document.js";
import { Tracers, type Spellings } from "../json/tracers.js";
import { hasClaims } from "./claims.js";
import { refusal } from "./children.js";
import type { About, Hop, StepOutcome } from "./hop.js";
import { andThen } from "./in-turn.js";
import type { LoadedStep, StepContext } from "./model.js";

/** How a result came about. */
export interface Way {
  about?: About;
  /** Undefined where no one route made it. */
  route(): readonly Hop[] | undefined;
  /** Told before each step runs again. */
  enter?(file: string): StepOutcome;
}

/** Finds where the steps put each oddly spelled number, by giving them the document again with tracers in it. */
export function trace(document: JsonDocument, result: unknown, way: Way): Spellings | Promise<Spellings> {
  const tracers = new Tracers(document.odd ?? []);
  const traced = replay(
    document.withDoubles((spelling) => tracers.for(spelling)),
    way,
  );
  return andThen(traced, (it) => tracers.spellingsOf(result, it));
}

/** What the steps alone make of a made-up document, or undefined. It is a promise where one runs in another process. */
export function replay(document: unknown, way: Way): unknown {
  const next = (input: unknown, hop: Hop): unknown => {
    if (input instanceof Promise) return input.then((it) => next(it, hop));
    const step = hop.load() as LoadedStep;
    if (input === undefined || (hop.isAsync && step.isModule)) return undefined;
    const outcome = way.enter?.(hop.leg.step.file);
    try {
      const output = (step.spare ? step.spare() : step.run)?.(input, aloneIn(hop, way.about));
      if (!(output instanceof Promise)) return clone(output);
      return step.isModule ? void output.catch(() => undefined) : output;
    } finally {
      outcome?.returned?.();
    }
  };
  // A step may well refuse a tracer, and claims decide for themselves which steps run. Keys and order then tell.
  const traced = hasClaims(document) ? undefined : attempt(() => way.route()?.reduce(next, document));
  return traced instanceof Promise ? traced.catch(() => undefined) : traced;
}

/** Embedded documents stay as they are, since their own steps must not hear of made-up values. */
function aloneIn({ leg: { from, to, step } }: Hop, about: About | undefined): StepContext {
  const upgrade = <Result>(child: unknown): Result => child as Result;
  return {
    type: from.type.name,
    from: from.label,
    to: to.label,
    key: about?.key,
    settings: { ...about?.settings },
    errors: [],
    refuse(reason) {
      throw refusal(step.file, reason);
    },
    upgrade,
    upgradeAsync: (child) => Promise.resolve(upgrade(child)),
  };
}
