import type { JsonDocument } from "../json/document.js";
import type { Spellings } from "../json/tracers.js";
import type { Held } from "./held.js";
import { andThen } from "./in-turn.js";
import type { Version } from "./lineage.js";
import { markerPathsOf } from "./marker.js";
import type { MaybePromise } from "./model.js";
import { trace, type Way } from "./trace.js";

/**
 * The text of what steps made of a document, in which each number that they only moved or copied is spelled as it was.
 * It is a promise only where one of the steps runs in another process.
 */
export function writeResult(
  document: JsonDocument,
  { value, exact }: Held,
  version: Version | undefined,
  way: Way,
): MaybePromise<string> {
  if (!document.odd || document.haveStayed?.(value)) return document.write(value, exact.length > 0);
  const write = (spellings: Spellings): string => {
    // The marker is the runner's own, and no number that has moved there.
    for (const path of version ? markerPathsOf(version) : []) {
      let holder = spellings;
      for (const key of path.slice(0, -1)) holder = (holder[key] ??= {}) as Spellings;
      holder[path.at(-1) ?? ""] = true;
    }
    return document.write(value, true, spellings);
  };
  return andThen(trace(document, value, way), write);
}
