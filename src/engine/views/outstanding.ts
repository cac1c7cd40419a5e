import type { Chain } from "../chain/chain.js";
import type { HopOptions } from "../chain/hop.js";
import type { Version } from "../chain/lineage.js";
import type { MaybePromise } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer } from "../json/pointer.js";
import type { JsonObject } from "../json/value.js";
import { CLAIMS } from "../chain/claims.js";
import { andThen, orElse } from "../chain/in-turn.js";
import { differences } from "./merge.js";
import { replay, routeBetween } from "./replay.js";
import type { Viewed } from "./viewed.js";

/** What the steps to a version have yet to do to a document that fits it. */
export interface Outstanding {
  pointer: string;
  effect: "change" | "add" | "fail at";
}

/** Undefined where the steps would do nothing, and where there are none. */
export function outstanding(
  chain: Chain,
  viewed: Viewed,
  from: Version,
  to: Version,
  { about, sync, observer }: HopOptions,
): MaybePromise<Outstanding | undefined> {
  const held = viewed.fields(to);
  const compare = (made: JsonObject): Outstanding | undefined => {
    const fields = viewed.fields(to, made);
    // To delete a value is to change it.
    const [changed] = differences(held, fields);
    const path = changed ?? differences(fields, held)[0];
    return path && { pointer: formatPointer(path), effect: changed ? "change" : "add" };
  };
  return orElse(
    () => {
      const replayed = replay(chain, viewed, from, routeBetween(chain, from, to), {
        about,
        sync,
        observer,
        keepsFields: true,
      });
      return andThen(replayed, ({ result }) => compare(result.value as JsonObject));
    },
    ({ code, pointer = "" }) => (code === "NO_PATH" ? undefined : { pointer, effect: "fail at" }),
  );
}

export function fitsBoth(from: Version, to: Version, { pointer }: Outstanding): SchemachainError {
  const message =
    `The document fits both ${from.label} and ${to.label}, and the steps between them change ${pointer}. ` +
    `Say which it is, with a marker or in "${CLAIMS}".`;
  return new SchemachainError("NO_VERSION", message, { pointer });
}
