import type { Chain } from "../../engine/chain/chain.js";
import { isValid } from "../../engine/chain/held.js";
import type { Version } from "../../engine/chain/lineage.js";
import { hasMarker, readVersion } from "../../engine/chain/marker.js";
import { attempt } from "../../engine/errors/attempt.js";
import { Side } from "../../engine/nesting/side.js";

/** Gives a function that lists the versions of the documents inside a document, at any depth. */
export function embeddedVersions(chain: Chain): (document: unknown, version: Version) => Version[] {
  const sides = new Map<Version, Side | undefined>();
  const find = (document: unknown, version: Version): Version[] => {
    if (!sides.has(version)) {
      // A schema that does not link is no reason not to count its documents.
      const embeddings = attempt(() => version.model.embeddings?.());
      sides.set(version, embeddings?.length ? new Side(embeddings) : undefined);
    }
    const children = sides.get(version)?.children(chain, document);
    if (!children) return [];
    return children.flatMap(({ value, version: named }) => {
      const isMarked = hasMarker(value, named.type);
      const found = isMarked ? attempt(() => readVersion(chain.hold(value), named.type)) : named;
      if (named === version) return [...(isMarked && found ? [found] : []), ...find(value, found ?? named)];
      // In a union, the value may be of another branch.
      if (!found || !isValid(chain.hold(value), found)) return [];
      return [found, ...find(value, found)];
    });
  };
  return find;
}
