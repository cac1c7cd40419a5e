import { toLabel } from "../../engine/chain/label.js";
import { isRange, rangesOverlap } from "../../repository/folders/aliases.js";
import { errorIn, type Finding } from "../../repository/folders/finding.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";

/** Aliases that could mean two versions. A label goes before a listed marker, and that before a range. */
export function checkAliases(type: TypeFolder): Finding[] {
  if (type.faults.length > 0) return [];
  const all = Object.entries(type.settings.aliases).flatMap(([label, list]) => list.map((alias) => ({ label, alias })));
  const problems = all.flatMap(({ label, alias }, index) => {
    const own = `The alias "${alias}" of ${label}`;
    if ((type.find(alias)?.label ?? label) !== label)
      return `${own} is a version itself, so it has no effect. Remove it.`;
    const clashes = (other: string): boolean =>
      isRange(alias) && isRange(other) ? rangesOverlap(alias, other) : toLabel(alias) === toLabel(other);
    return all
      .slice(index + 1)
      .filter((it) => it.label !== label && clashes(it.alias))
      .map((it) => `${own} overlaps "${it.alias}" of ${it.label}, and documents that fit both fail. Narrow one.`);
  });
  const file = type.repository.relative(type.settingsFile);
  return problems.map((message) => errorIn(file, "AMBIGUOUS_ALIAS", message, "/aliases"));
}
