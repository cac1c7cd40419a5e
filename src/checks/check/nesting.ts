import { readFileSync } from "node:fs";
import { attempt } from "../../engine/errors/attempt.js";
import { Lineage } from "../../engine/chain/lineage.js";
import { findRoute, type Leg } from "../../engine/chain/route.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { chainModel } from "../../repository/model/chain-model.js";
import { errorIn, warningIn, type Finding } from "../../repository/folders/finding.js";
import { stepPlans, type StepPlan } from "../../repository/model/step-plans.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import { extended, type FoundEmbedding, type Referred } from "../../repository/model/embeddings.js";
import { changingEmbeddings, unfindable } from "../../repository/model/nesting-plan.js";

/** Embedded documents that a written step needs carried, and that cannot be found or have no route. */
export function checkNesting(type: TypeFolder): Finding[] {
  const written = stepPlans(type).filter((plan) => plan.direction === plan.twins[0].direction);
  return written.flatMap((plan) => {
    const [before = [], after = []] = embeddingsOf(type, plan);
    const file = type.repository.relative(plan.twins[0].path);
    const unconverted = skippedBases(type, plan).map((message) => warningIn(file, "EXTENDED_TYPE_CHANGES", message));
    const uncarried = after.flatMap((child) => {
      const sources = before.filter((it) => it.type === child.type && it.version !== child.version);
      const isNew = !before.some((it) => it.type === child.type && it.version === child.version);
      if (!isNew || sources.length === 0) return [];
      const findings = child.doubt && plan.patch ? [errorIn(file, "AMBIGUOUS_NESTING", unfindable(child))] : [];
      const problem = sources.length === 1 && sources[0] && routeProblem(type, sources[0], child);
      // A module may convert its children itself.
      if (problem) findings.push((plan.patch ? errorIn : warningIn)(file, "NO_CHILD_ROUTE", problem));
      return findings;
    });
    return [...uncarried, ...unconverted];
  });
}

/** A schema that extends another type's at its root does not hold such a document, so that type's steps do not run. */
function skippedBases(type: TypeFolder, plan: StepPlan): string[] {
  const [before = [], after = []] = [plan.from, plan.to].map((it) => attempt(() => extended(type, type.version(it))));
  const hasWork = (old: Referred, next: Referred): boolean => {
    const route = attempt(() => childRoute(type, old.type.name, old.version.label, next.version.label)) ?? [];
    const plans = stepPlans(old.type);
    return route.some(({ step }) => {
      const { patch } = plans.find((it) => it.from === step.from && it.to === step.to) ?? {};
      return attempt(() => patch?.program().operations.length) !== 0;
    });
  };
  const isNamed = (name: string): boolean =>
    !plan.patch &&
    plan.twins.every(({ path }) => ['"', "'"].some((it) => readFileSync(path, "utf8").includes(it + name + it)));
  return after.flatMap((next) => {
    const { name } = next.type;
    const old = before.find((it) => it.type === next.type);
    if (!old || isNamed(name) || !hasWork(old, next)) return [];
    return (
      `The root of the schema takes in ${name} ${next.version.label} in place of ${old.version.label}, and the steps of ${name} do not run for that. ` +
      `Convert those fields in a module. This warning goes once that has "${name}" in quotes, if only in a comment.`
    );
  });
}

function embeddingsOf(type: TypeFolder, plan: StepPlan): FoundEmbedding[][] {
  const [from, to] = [type.find(plan.from), type.find(plan.to)];
  try {
    return from && to ? changingEmbeddings(type, from, to) : [];
  } catch (error) {
    // A schema that does not link has a finding of its own.
    if (error instanceof SchemachainError) return [];
    throw error;
  }
}

function childRoute({ repository }: TypeFolder, name: string, source: string, target: string): Leg[] {
  const lineage = new Lineage(chainModel(repository).type(name));
  const [from, to] = [lineage.version(source), lineage.version(target)];
  return findRoute(from, to, from.ancestors.has(to) ? "downgrade" : "upgrade", true);
}

function routeProblem(type: TypeFolder, source: FoundEmbedding, target: FoundEmbedding): string | undefined {
  try {
    childRoute(type, target.type, source.version, target.version);
    return undefined;
  } catch (error) {
    if (error instanceof SchemachainError) return `Embedded documents cannot be carried along. ${error.message}`;
    throw error;
  }
}
