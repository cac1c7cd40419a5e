import type { Change } from "../../schemas/diff/changes/change.js";
import { listChanges } from "../../schemas/diff/changes/list-changes.js";
import { inclusion, type InclusionOptions, type Side, type Verdict } from "../../schemas/diff/inclusion.js";
import type { Subject, Subjects } from "./subjects.js";

export const REQUIREMENTS = ["backward", "forward", "full"] as const;
export type Requirement = (typeof REQUIREMENTS)[number];

export type Compatibility = Verdict & {
  /** It breaks only documents with properties that their own schema does not declare. */
  undeclaredOnly?: true;
};

export interface Verdicts {
  from: string;
  /** Does the new schema accept every document of the old one? */
  backward: Compatibility;
  /** Does the old schema accept every document of the new one? */
  forward: Compatibility;
}

export interface DiffReport extends Verdicts {
  type?: string;
  to: string;
  declaredOnly: boolean;
  changes: Change[];
  bump: "major" | "minor" | "patch";
  /** The verdicts against the other versions before `to`. */
  earlier?: Verdicts[];
  requirement?: { require: Requirement; met: boolean };
}

export interface CompareOptions {
  declaredOnly?: boolean;
  require?: Requirement;
  allEarlier?: boolean;
}

export function compare(
  subjects: Subjects,
  { declaredOnly = false, require, allEarlier }: CompareOptions = {},
): DiffReport {
  const { type, to, versionAt } = subjects;
  const against = (from: Subject): Verdicts => ({
    from: from.label,
    backward: compatibility(from, to, { versionAt, declaredOnly }),
    forward: compatibility(to, from, { versionAt, declaredOnly }),
  });
  const verdicts = against(subjects.from);
  const { from, backward, forward } = verdicts;
  const changes = listChanges(subjects.from.linked, to.linked, versionAt);
  const earlier = allEarlier ? subjects.earlier().map(against) : undefined;
  const requirement = require && {
    require,
    met: [verdicts, ...(earlier ?? [])].every((it) => unmet(it, require).length === 0),
  };
  return {
    type,
    from,
    to: to.label,
    declaredOnly,
    changes,
    backward,
    forward,
    bump: bumpFor(verdicts, changes),
    earlier,
    requirement,
  };
}

/** The directions that a requirement asks for and that are not proved. */
export function unmet(verdicts: Verdicts, require: Requirement): ("backward" | "forward")[] {
  const directions = require === "full" ? (["backward", "forward"] as const) : [require];
  return directions.filter((direction) => verdicts[direction].verdict !== "compatible");
}

/** A witness with only declared properties is the more telling one, so it is preferred where there is one. */
function compatibility(writer: Side, reader: Side, options: InclusionOptions): Compatibility {
  const verdict = inclusion(writer, reader, options);
  if (options.declaredOnly || verdict.verdict === "compatible") return verdict;
  const declared = inclusion(writer, reader, { ...options, declaredOnly: true });
  if (declared.verdict === "breaking") return declared;
  return declared.verdict === "compatible" && verdict.verdict === "breaking"
    ? { ...verdict, undeclaredOnly: true }
    : verdict;
}

function bumpFor({ backward, forward }: Verdicts, changes: Change[]): DiffReport["bump"] {
  if (backward.verdict !== "compatible") return "major";
  const isNews = changes.some(({ kind }) => ["property-added", "property-removed", "deprecated"].includes(kind));
  return isNews || forward.verdict !== "compatible" ? "minor" : "patch";
}
