import type { Chain } from "../chain/chain.js";
import type { HopOptions } from "../chain/hop.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { valueAt } from "../json/pointer.js";
import type { JsonObject } from "../json/value.js";
import { derive, startsToServe } from "./derive.js";
import { andThen, inTurn } from "../chain/in-turn.js";
import { conflict, differences, merge } from "./merge.js";
import type { Viewed } from "./viewed.js";

/** The document, less marker and claims, with the fields that it takes to serve all the wanted versions at once. */
export function supporting(chain: Chain, viewed: Viewed, wanted: Version[], options: HopOptions): MaybePromise<Viewed> {
  const { sources, marked } = viewed;
  const make = (version: Version): MaybePromise<[Version, JsonObject]> => {
    const starts = startsToServe(chain, viewed, version);
    return andThen(derive(chain, viewed, starts, { ...options, keepsFields: true }), ({ bare }) => {
      const fields = viewed.fields(version, bare);
      for (const { lead, version: start } of starts)
        assertUndeleted(viewed, lead?.[0]?.leg.from ?? start, version, fields);
      return [version, fields];
    });
  };
  const missing = wanted.filter((version) => !sources.includes(version) || (marked && version.ancestors.has(marked)));
  return andThen(inTurn(missing, make), (made) => {
    const body = viewed.bare();
    // Those that are asked for come first, so that a conflict names them.
    const owners = sources
      .filter((version) => !missing.includes(version))
      .toSorted((a, b) => Number(wanted.includes(b)) - Number(wanted.includes(a)))
      .map((version): [Version, JsonObject] => [version, viewed.fields(version)]);
    for (const [version, fields] of made) {
      merge(body, viewed.bare(fields), (path, ours, theirs) => {
        const owner = owners.find(([, held]) => valueAt(held, path) !== undefined)?.[0];
        // A value that the document already keeps for this version alone is as good as a derived one.
        if (!owner && viewed.supports(version)) return ours;
        throw conflict(path, [owner?.label ?? "the document", ours], [version.label, theirs]);
      });
      owners.push([version, fields]);
    }
    const result = viewed.like(body, [...viewed.listed, ...wanted]);
    for (const version of wanted) assertServes(result, version, sources.includes(version) && !viewed.supports(version));
    return result;
  });
}

/** A value that both versions declare, and that the steps between them delete, must not be there for the second. */
function assertUndeleted(viewed: Viewed, from: Version, to: Version, made: JsonObject): void {
  const own = viewed.fields(from);
  for (const path of differences(viewed.fields(to), made)) {
    const value = valueAt(own, path);
    if (value !== undefined && valueAt(made, path) === undefined)
      throw conflict(path, [from.label, value], [to.label, undefined]);
  }
}

function assertServes(result: Viewed, version: Version, isOwn: boolean): void {
  if (result.supports(version)) return;
  const { pointer, text } = result.objection(version);
  const advice = `${isOwn ? "Mend the document" : "Have the step supply it"}, or say in a "required" list what the version promises.`;
  const message = `The document cannot serve ${String(version)}: ${text}. ${advice}`;
  throw new SchemachainError(isOwn ? "INVALID_INPUT" : "INVALID_OUTPUT", message, { pointer });
}
