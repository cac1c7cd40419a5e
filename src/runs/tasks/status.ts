import type { Chain } from "../../engine/chain/chain.js";
import { hasClaims } from "../../engine/chain/claims.js";
import type { Version } from "../../engine/chain/lineage.js";
import { formatPointer } from "../../engine/json/pointer.js";
import { walker } from "../../engine/chain/walk.js";
import type { Views } from "../../engine/views/views.js";
import { embeddedVersions } from "./embedded.js";
import type { Work } from "./task.js";

export function statusTask(chain: Chain, type: string | undefined): Work {
  const deprecatedIn = deprecations();
  const embeddedIn = embeddedVersions(chain);
  return (document, visit) => {
    const found = (visit.found = chain.identify(document, type, visit.from));
    const viewed = hasClaims(document.value) ? (found.type.views as Views).of(document) : undefined;
    const deprecated = deprecatedIn(document.value, viewed ? [found, ...viewed.claimed] : [found]);
    if (viewed) visit.counts = { supported: viewed.supported.map(({ label }) => label) };
    if (deprecated.length > 0) visit.counts = { ...visit.counts, deprecated };
    const inner = embeddedIn(document.value, found);
    if (inner.length > 0) {
      const embedded = [...new Set(inner)].map(({ type, label }): [string, string] => [type.name, label]);
      visit.counts = { ...visit.counts, embedded };
    }
    return document;
  };
}

/** Gives a function that lists the deprecated versions, and the pointers of deprecated fields, that a document uses. */
function deprecations(): (document: unknown, versions: Version[]) => string[] {
  const walks = new Map<Version, ReturnType<typeof walker>>();
  const used = new Set<string>();
  const walkFor = ({ model }: Version) =>
    walker(model.deprecatedFields?.() ?? [], (value, trail) => {
      used.add(formatPointer(trail.map((key) => (typeof key === "number" ? "*" : key))));
      return value;
    });
  return (document, versions) => {
    if (used.size > 0) used.clear();
    for (const version of versions) {
      if (version.model.deprecated) used.add(version.label);
      if (!walks.has(version)) walks.set(version, walkFor(version));
      walks.get(version)?.(document, []);
    }
    return used.size > 0 ? [...used] : [];
  };
}
