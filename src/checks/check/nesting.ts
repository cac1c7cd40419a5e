import { Lineage } from "../../engine/chain/lineage.js";
import { findRoute } from "../../engine/chain/route.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { chainModel } from "../../repository/model/chain-model.js";
import { errorIn, warningIn, type Finding } from "../../repository/folders/finding.js";
import { stepPlans, type StepPlan } from "../../repository/model/step-plans.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import { changingEmbeddings, unfindable, type FoundEmbedding } from "../../repository/model/nesting-plan.js";

/** Embedded documents that a written step needs carried, and that cannot be found or have no route. */
export function checkNesting(type: TypeFolder): Finding[] {
  const written = stepPlans(type).filter((plan) => plan.direction === plan.twins[0].direction);
  return written.flatMap((plan) => {
    const [before = [], after = []] = embeddingsOf(type, plan);
    const file = type.repository.relative(plan.twins[0].path);
    return after.flatMap((child) => {
      const sources = before.filter((it) => it.type === child.type && it.version !== child.version);
      const isNew = !before.some((it) => it.type === child.type && it.version === child.version);
      if (!isNew || sources.length === 0) return [];
      const findings = child.doubt && plan.patch ? [errorIn(file, "AMBIGUOUS_NESTING", unfindable(child))] : [];
      const problem = sources.length === 1 && sources[0] && routeProblem(type, sources[0], child);
      // A module may convert its children itself.
      if (problem) findings.push((plan.patch ? errorIn : warningIn)(file, "NO_CHILD_ROUTE", problem));
      return findings;
    });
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

function routeProblem({ repository }: TypeFolder, source: FoundEmbedding, target: FoundEmbedding): string | undefined {
  try {
    const lineage = new Lineage(chainModel(repository).type(target.type));
    const [from, to] = [lineage.version(source.version), lineage.version(target.version)];
    findRoute(from, to, from.ancestors.has(to) ? "downgrade" : "upgrade", true);
    return undefined;
  } catch (error) {
    if (error instanceof SchemachainError) return `Embedded documents cannot be carried along. ${error.message}`;
    throw error;
  }
}
