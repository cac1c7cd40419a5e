import type { Chain } from "../chain/chain.js";
import { assertConforms, isValid, type Held } from "../chain/held.js";
import type { Hop, HopOptions } from "../chain/hop.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { valueAt } from "../json/pointer.js";
import { equal, type JsonObject } from "../json/value.js";
import { andThen, orElse } from "../chain/in-turn.js";
import { fieldsBeyond, reusedFields, strip } from "./other-fields.js";
import { isSwayed, takeUnswayed } from "./unswayed.js";
import { conflict, differences, merge, onlyIn, putBack } from "./merge.js";
import type { Viewed } from "./viewed.js";

export interface ReplayOptions extends HopOptions {
  /** The stored document keeps all its fields, so a later view's own value may stand in for the one that steps make. */
  keepsFields?: boolean;
}

export interface Replayed {
  result: Held;
  /** The parts of the document that the steps got. */
  seen: unknown[];
}

/**
 * Runs the steps of a route, also to the versions whose fields the document holds already: that it fits them does not
 * show that it has been through their steps. Those fields must then agree with what the steps make.
 */
export function replay(
  chain: Chain,
  viewed: Viewed,
  from: Version,
  route: readonly Hop[],
  { about, sync, observer, keepsFields }: ReplayOptions,
): MaybePromise<Replayed> {
  const stops = route.map(({ leg }) => leg.to).filter((it) => viewed.supports(it) && viewed.hasMore(it, [from]));
  const reused = route.flatMap(({ leg }) => reusedFields(viewed, from, leg.to).map((it) => ({ ...it, by: leg.to })));
  const whole = strip(
    viewed.inputFor(from).value,
    reused.map(({ path }) => path),
  );
  const run = (input: Held): MaybePromise<Replayed> => {
    const given = viewed.bare(input.value as JsonObject);
    const seen: unknown[] = [given];
    const passed = [viewed.fields(from)];
    const assertAgrees = (made: JsonObject, at: Version): void => {
      for (const { path, owner, by } of reused) {
        const isFirst = by === at && reused.find((it) => equal(it.path, path))?.by === at;
        const [ours, theirs] = [valueAt(made, path), valueAt(viewed.value, path)];
        if (isFirst && !equal(ours, theirs)) throw conflict(path, [owner.label, theirs], [at.label, ours]);
      }
      // Without a marker, a list that names this version and not the first says that the values are this one's.
      if (!viewed.disowns(from) || !viewed.claimed.includes(at)) return;
      const held = viewed.fields(at);
      const changed = differences(held, made).find(
        (path) => valueAt(valueAt(made, path) === undefined ? passed[0] : given, path) !== undefined,
      );
      if (changed)
        throw conflict(
          changed,
          [`the route from ${from.label}`, valueAt(made, changed)],
          [at.label, valueAt(held, changed)],
        );
    };
    const arrive = (output: Held, at: Version): Held => {
      assertAgrees(output.value as JsonObject, at);
      if (!stops.includes(at)) return output;
      const [made, held] = [output.value as JsonObject, viewed.fields(at)];
      const refuse = (path: string[], ours: unknown, theirs: unknown): never => {
        throw conflict(path, [`the route from ${from.label}`, ours], [at.label, theirs]);
      };
      // Steps that a closed schema kept from a field, and that used up nothing, can only have made its value up.
      const isMadeUp = (path: string[]): boolean =>
        valueAt(whole, path) === undefined && differences(viewed.fields(from), made).length === 0;
      for (const path of onlyIn(held, passed, held)) {
        putBack(made, path, at, (ours) =>
          merge(
            ours,
            valueAt(held, path),
            (where, our, their) => (keepsFields || isMadeUp(path) ? their : refuse(where, our, their)),
            path,
          ),
        );
      }
      passed.push(viewed.fields(at));
      seen.push(viewed.fields(at));
      const result = chain.hold(made);
      assertConforms(result, at);
      return result;
    };
    const take = (document: Held, hop: Hop, index: number): MaybePromise<Held> => {
      const others = fieldsBeyond(
        viewed,
        viewed.listed,
        route.slice(0, index + 1).map(({ leg }) => leg.from),
      );
      const output = takeUnswayed(chain, viewed, hop, document, others, { about, sync, observer, unmarked: true });
      return andThen(output, (it) => arrive(it, hop.leg.to));
    };
    const end = route.reduce<MaybePromise<Held>>(
      (before, hop, index) => andThen(before, (it) => take(it, hop, index)),
      input,
    );
    return andThen(end, (result) => ({ result, seen }));
  };
  // The fields of a later view may be in the way of the step that makes them.
  return orElse(
    () => run(chain.hold(whole)),
    (error) => {
      if (isSwayed(error) || stops.length === 0) throw error;
      const own = chain.hold(
        strip(chain.hold(whole).value, fieldsBeyond(viewed, [...stops, ...viewed.listed], [from])),
      );
      if (!isValid(own, from) || equal(own.value, whole)) throw error;
      return run(own);
    },
  );
}

/** The steps between two versions, in whichever direction it takes. */
export function routeBetween(chain: Chain, from: Version, to: Version): readonly Hop[] {
  return chain.route(from, { direction: from.ancestors.has(to) ? "downgrade" : "upgrade", to: to.label });
}
