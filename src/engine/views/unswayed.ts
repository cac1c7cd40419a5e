import type { Chain } from "../chain/chain.js";
import type { Held } from "../chain/held.js";
import type { Hop, HopOptions, StepObserver } from "../chain/hop.js";
import { andThen, orElse } from "../chain/in-turn.js";
import type { MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer, valueAt } from "../json/pointer.js";
import { equal, type JsonObject } from "../json/value.js";
import { differences, putBack } from "./merge.js";
import { isWithin, strip } from "./other-fields.js";
import type { Viewed } from "./viewed.js";

/** Whether a step's result depends on fields that it would not have got without views. Other conflicts name no step. */
export const isSwayed = ({ code, step }: SchemachainError): boolean => code === "VIEW_CONFLICT" && step !== undefined;

/**
 * Takes a step, and makes sure that the fields of other views did not sway it. Nothing tells whether the document had
 * those before it got its list, so the step must give the same with and without them.
 *
 * @param others the paths of those fields
 */
export function takeUnswayed(
  chain: Chain,
  viewed: Viewed,
  hop: Hop,
  input: Held,
  others: readonly string[][],
  options: HopOptions,
): MaybePromise<Held> {
  const given = input.value;
  const present = others.filter((path) => valueAt(given, path) !== undefined);
  if (present.length === 0) return hop.take(input, options);
  const { observer } = options;
  // What a trial drops is not lost.
  const watch: StepObserver | undefined =
    observer && ((leg, step, it) => observer(leg, { ...step, consumes: [""] }, it));
  const trial = (hidden: string[][]): MaybePromise<Held | undefined> =>
    orElse<Held | undefined>(
      () => hop.take(chain.hold(strip(chain.hold(given).value, hidden)), { ...options, observer: watch }),
      () => undefined,
    );
  const fieldAt = (path: string[]): string[] | undefined => present.find((it) => isWithin(path, it));

  const swayedPaths = (full: JsonObject, blind: unknown): string[][] => {
    const isCarried = (path: string[]): boolean => {
      const made = valueAt(full, path);
      if (fieldAt(path)) return made === undefined || differences(made, valueAt(given, path)).length === 0;
      // It went along with the object around it, and still means nothing to the new version.
      const isSame = (it: string[]) => it.length > 1 && it.at(-1) === path.at(-1) && equal(valueAt(given, it), made);
      return present.some(isSame) && valueAt(viewed.fields(hop.leg.to, full), path) === undefined;
    };
    return disagreements(full, blind).filter((path) => !isCarried(path));
  };

  const decide = (full: Held, blind: Held, paths: string[][]): Held => {
    // Where the step makes a field just as it is held, that is its own earlier work, which it must not work on again.
    const isOwnWork = (field?: string[]) => field && equal(valueAt(blind.value, field), valueAt(given, field));
    const doubtful = paths.find((path) => !isOwnWork(fieldAt(path)));
    if (doubtful) throw swayed(hop, doubtful, present);
    if (paths.length === 0) return full;
    for (const path of present)
      putBack(blind.value as JsonObject, path, hop.leg.to, (made) => made ?? valueAt(given, path));
    return chain.hold(blind.value);
  };

  return andThen(hop.take(chain.hold(given), options), (full) =>
    andThen(trial(present), (blind) => {
      const paths = blind ? swayedPaths(full.value as JsonObject, blind.value) : [];
      if (!blind || paths.length === 0) return full;
      return andThen(trial([]), (again) => {
        // An id or a time differs from run to run anyway.
        const unsteady = again ? disagreements(full.value, again.value) : [];
        const steady = paths.filter((path) => !unsteady.some((it) => isWithin(path, it)));
        return decide(full, blind, steady);
      });
    }),
  );
}

const disagreements = (a: unknown, b: unknown): string[][] => [...differences(a, b), ...differences(b, a)];

function swayed({ leg }: Hop, path: string[], [other = []]: string[][]): SchemachainError {
  const [pointer, step] = [formatPointer(path), leg.step.file];
  const message =
    `What ${step} makes at ${pointer} depends on fields that the document holds for other views, such as ${formatPointer(other)}. ` +
    'Have the step pass those by, or remove them first, with "schemachain views --retire".';
  return new SchemachainError("VIEW_CONFLICT", message, { pointer, step });
}
