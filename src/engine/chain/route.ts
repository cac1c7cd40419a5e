import { SchemachainError } from "../errors/error.js";
import { stepName } from "./label.js";
import type { Version } from "./lineage.js";
import type { Direction, StepKind, StepModel } from "./model.js";

interface Link {
  readonly direction: StepKind;
  readonly from: Version;
  readonly to: Version;
}

export interface Leg extends Link {
  readonly step: StepModel;
}

/**
 * The route with the fewest steps. Among equally short ones, the first that differs decides: an upgrade before a
 * downgrade, then the version whose label comes first by code unit.
 *
 * @param mayCross whether a document on another branch may take steps in both directions
 */
export function findRoute(from: Version, to: Version, direction: Direction, mayCross: boolean): Leg[] {
  const forward = to.ancestors.has(from);
  const backward = from.ancestors.has(to);
  if (direction === "upgrade" && backward) {
    const advice = `Name a later target with --to, or use downgrade --to ${to.label}.`;
    throw new SchemachainError(
      "NEWER_VERSION",
      `The document is ${String(from)}, which is past the target ${to.label}. ${advice}`,
    );
  }
  if (direction === "downgrade" && forward) {
    const advice = `Use upgrade --to ${to.label} to bring it there.`;
    throw new SchemachainError(
      "NO_PATH",
      `The document is ${String(from)}, which is older than ${to.label}. ${advice}`,
    );
  }
  const usable = (link: Link): boolean => link.direction === direction || (mayCross && !forward && !backward);
  const legs = legsOf(from).filter(usable);
  const route = shortest(legs, from, to);
  if (route) return route;
  const wanted = shortest<Link>([...legs, ...linksOf(from).filter(usable)], from, to)?.filter(
    (link) => !("step" in link),
  );
  const files = wanted?.map(
    (it) => `upgrades/${from.type.name}/${stepName(it.direction, it.from.label, it.to.label)}.ts`,
  );
  const advice = files
    ? `Write ${files.join(" and ")}.`
    : `They are on different branches: merge those in a later version, or cross over with --to ${to.label}.`;
  throw new SchemachainError("NO_PATH", `No steps lead from ${String(from)} to ${to.label}. ${advice}`);
}

/** The steps of a version's type, less those that name an unknown version or run against the links. */
function legsOf({ type }: Version): Leg[] {
  return type.model.steps.flatMap((step) => {
    const from = type.versions.get(step.from);
    const to = type.versions.get(step.to);
    if (!from || !to || from === to) return [];
    const wrongWay = step.direction === "upgrade" ? from.ancestors.has(to) : to.ancestors.has(from);
    return wrongWay ? [] : [{ direction: step.direction, from, to, step }];
  });
}

function linksOf({ type }: Version): Link[] {
  return [...type.versions.values()].flatMap((later) =>
    later.previous.flatMap((earlier): Link[] => [
      { direction: "upgrade", from: earlier, to: later },
      { direction: "downgrade", from: later, to: earlier },
    ]),
  );
}

function shortest<L extends Link>(links: L[], start: Version, goal: Version): L[] | undefined {
  const rank = (link: Link): string => `${link.direction === "upgrade" ? 0 : 1}${link.to.label}`;
  const ordered = links.toSorted((a, b) => (rank(a) < rank(b) ? -1 : rank(a) > rank(b) ? 1 : 0));
  const routes = new Map<Version, L[]>([[start, []]]);
  for (const [version, route] of routes) {
    if (version === goal) return route;
    for (const link of ordered)
      if (link.from === version && !routes.has(link.to)) routes.set(link.to, [...route, link]);
  }
  return undefined;
}
