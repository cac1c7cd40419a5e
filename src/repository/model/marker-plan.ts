import type { MarkerPlan } from "../../engine/markers/marker-plan.js";
import { aliasesOf } from "../folders/aliases.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";

/** Undefined for a type whose marker is a label in one place. */
export function markerPlan(type: TypeFolder): MarkerPlan | undefined {
  const { unversioned, aliases, versionOutside } = type.settings;
  const plan: MarkerPlan = {
    formats: type.versions.flatMap(({ label, versionFormat }) => {
      const [before = "", after = ""] = versionFormat?.split("{version}") ?? [];
      return versionFormat ? [[label, before, after]] : [];
    }),
    aliases: Object.entries(aliases).map(([label, written]) => aliasesOf(label, written)),
    unversioned,
    outside: versionOutside,
  };
  const isPlain = plan.formats.length + plan.aliases.length === 0 && unversioned.length < 2 && !versionOutside;
  return isPlain && !type.versions.some((it) => ownPlace(type, it)) ? undefined : plan;
}

/** Where a version keeps its marker, if not where its type says. */
export function ownPlace({ settings }: TypeFolder, { versionAt }: VersionFolder): string[] | undefined {
  return String(versionAt) === String(settings.versionAt) ? undefined : versionAt;
}

export function onlyUnversioned({ settings: { unversioned } }: TypeFolder): string | undefined {
  return unversioned.length === 1 ? unversioned[0] : undefined;
}
