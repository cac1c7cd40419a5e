import type { Chain } from "../chain/chain.js";
import type { HopOptions } from "../chain/hop.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer, valueAt } from "../json/pointer.js";
import { equal, type JsonObject } from "../json/value.js";
import { andThen, inTurn, orElse } from "../chain/in-turn.js";
import { differences, onlyIn } from "./merge.js";
import { routeBetween } from "./replay.js";
import type { Viewed } from "./viewed.js";

export interface Retirement {
  /** The document, less marker and claims, without the fields that only the retired versions needed. */
  rest: JsonObject;
  /** The pointers of those fields, with `*` for array indices. */
  removed: string[];
}

export interface RetireOptions extends HopOptions {
  /** The versions whose fields stay. */
  staying: Version[];
  /** Whether the user has said which versions stay, and so accepts what the steps to them drop. */
  chosen: boolean;
}

/** One field of a retired version, in each array element that has it. */
interface Field {
  version: Version;
  paths: string[][];
}

export function retire(
  chain: Chain,
  viewed: Viewed,
  retired: Version[],
  options: RetireOptions,
): MaybePromise<Retirement> {
  const rest = viewed.bare();
  const kept = [{ schemaType: true }, ...options.staying.map((version) => viewed.fields(version))];
  const fields = new Map<string, Field>();
  for (const version of retired) {
    for (const path of onlyIn(viewed.fields(version, rest), kept, rest)) {
      const pointer = formatPointer(
        path.map((key, at) => (Array.isArray(valueAt(rest, path.slice(0, at))) ? "*" : key)),
      );
      if (!fields.has(pointer)) fields.set(pointer, { version, paths: [] });
      fields.get(pointer)?.paths.push(path);
      remove(rest, path);
    }
  }
  const assertKept = (field: Field): MaybePromise<void> => {
    const isKept = options.staying.reduceRight<MaybePromise<boolean>>(
      (before, heir) => andThen(before, (found) => found || keeps(chain, viewed, field, heir, options)),
      false,
    );
    return andThen(isKept, (found) => {
      if (!found) throw onlyCopy(field, options);
    });
  };
  return andThen(inTurn([...fields.values()], assertKept), () => ({ rest, removed: [...fields.keys()] }));
}

function remove(document: JsonObject, path: string[]): void {
  Reflect.deleteProperty(valueAt(document, path.slice(0, -1)) as object, path.at(-1) ?? "");
}

/** Whether the document holds what the steps to `heir` make of a field, or the steps from there make the field again. */
function keeps(
  chain: Chain,
  viewed: Viewed,
  { version, paths }: Field,
  heir: Version,
  options: RetireOptions,
): MaybePromise<boolean> {
  const convert = (document: JsonObject, from: Version, to: Version): MaybePromise<JsonObject | undefined> =>
    orElse(
      () => {
        const route = routeBetween(chain, from, to);
        const result = chain.follow(route, viewed.forConsumer(from, document), {
          about: options.about,
          observer: options.observer,
          unmarked: true,
        });
        return andThen(result, ({ value }): JsonObject | undefined => viewed.bare(value as JsonObject));
      },
      () => undefined,
    );
  const { value } = viewed;
  const without = viewed.like(value).value;
  for (const path of paths) remove(without, path);
  const held = viewed.fields(heir);
  const isCarried = (result: JsonObject, blind: JsonObject | undefined): boolean => {
    const made = viewed.fields(heir, result);
    const isHeld = (path: string[]): boolean => differences(valueAt(made, path), valueAt(held, path)).length === 0;
    const fresh = differences(made, viewed.fields(version));
    // What comes out otherwise without the field is what the steps make of it.
    const heirs = blind ? differences(made, blind) : fresh;
    if (heirs.length > 0 && heirs.every(isHeld)) return true;
    const copies = (heirs.length > 0 ? heirs : fresh).filter(isHeld).map((path) => valueAt(made, path));
    if (paths.every((path) => copies.some((copy) => equal(copy, valueAt(value, path))))) return true;
    return options.chosen && heirs.length === 0 && paths.every((path) => valueAt(result, path) === undefined);
  };
  const forward = andThen(convert(value, version, heir), (result) =>
    result ? andThen(convert(without, version, heir), (blind) => isCarried(result, blind)) : false,
  );
  return andThen(
    forward,
    (found) =>
      found ||
      andThen(convert(value, heir, version), (back) =>
        paths.every((path) => equal(valueAt(back, path), valueAt(value, path))),
      ),
  );
}

function onlyCopy({ version, paths: [path = []] }: Field, { staying, chosen }: RetireOptions): SchemachainError {
  const pointer = formatPointer(path);
  const successor = [...version.type.versions.values()].find((it) => it.previous.includes(version));
  let advice =
    "If a newer field differs from it, make the two agree. To give it up, have the step to a version that stays drop it";
  if (!chosen) advice += ", and name that version with --support";
  if (!chosen && successor && !staying.some((it) => it.ancestors.has(version)))
    advice = `Add --support ${successor.label} to move it there first`;
  else if (!chosen && successor) advice = `Add --support ${successor.label} to have the steps move it first. ${advice}`;
  const message = `No version that stays holds the value at ${pointer}, so retiring ${version.label} would lose it. ${advice}.`;
  return new SchemachainError("DATA_LOSS", message, { pointer });
}
