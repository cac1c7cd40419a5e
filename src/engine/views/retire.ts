import type { Chain } from "../chain/chain.js";
import { andThen, inTurn } from "../chain/in-turn.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer } from "../json/pointer.js";
import type { JsonObject } from "../json/value.js";
import { Heir, byPattern, leavesAt, type HeirOptions } from "./heirs.js";
import { onlyIn } from "./merge.js";
import { strip } from "./other-fields.js";
import type { Viewed } from "./viewed.js";

export interface Retirement {
  /** The document, less marker and claims, without the fields that only the retired versions needed. */
  rest: JsonObject;
  /** The pointers of those fields, with `*` for array indices. */
  removed: string[];
}

export interface RetireOptions extends HeirOptions {
  /** The versions whose fields stay. */
  staying: Version[];
}

export function retire(
  chain: Chain,
  viewed: Viewed,
  retired: Version[],
  options: RetireOptions,
): MaybePromise<Retirement> {
  const { value } = viewed;
  const rest = viewed.bare();
  const kept = [{ schemaType: true }, ...options.staying.map((version) => viewed.fields(version))];
  const retireOne = (version: Version): MaybePromise<string[][]> => {
    const fields = onlyIn(viewed.fields(version, rest), kept, rest);
    strip(rest, fields);
    const heirs = options.staying.map((it) => new Heir(chain, viewed, version, it, options));
    // The values at one place in all the items of a list are tried together first, which mostly settles them.
    const assertKept = (paths: string[][]): MaybePromise<unknown> => {
      const isKept = heirs.reduceRight<MaybePromise<boolean>>(
        (before, heir) => andThen(before, (found) => found || heir.keeps(paths)),
        false,
      );
      return andThen(isKept, (found) => {
        if (!found && paths.length === 1) throw onlyCopy(version, paths.flat(), options);
        return found || inTurn(paths, (path) => assertKept([path]));
      });
    };
    const leaves = fields.flatMap((path) => leavesAt(value, path));
    return andThen(inTurn([...byPattern(value, leaves).values()], assertKept), () => fields);
  };
  return andThen(inTurn(retired, retireOne), (fields) => ({
    rest,
    removed: [...byPattern(value, fields.flat()).keys()],
  }));
}

function onlyCopy(version: Version, path: string[], { staying, chosen }: RetireOptions): SchemachainError {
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
