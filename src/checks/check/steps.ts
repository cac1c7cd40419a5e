import { stepName } from "../../engine/chain/label.js";
import { attempt } from "../../engine/errors/attempt.js";
import { withSite } from "../../engine/errors/site.js";
import { ancestorsOf } from "../../repository/folders/descent.js";
import { errorIn, type Finding } from "../../repository/folders/finding.js";
import { groupByLink, type StepFile } from "../../repository/folders/step-files.js";
import type { TypeFolder } from "../../repository/folders/type-folder.js";
import { languageOf } from "../../repository/steps/languages.js";
import { isRunnable } from "../../repository/steps/load.js";
import type { StepThread } from "../../repository/step-thread/step-thread.js";

/** The files of a type that are steps: patches, and code that can be run. */
export function usableSteps({ steps, repository }: TypeFolder): StepFile[] {
  // Where the file that names further languages is broken, another rule reports that.
  return steps.filter((step) => languageOf(step) === "json" || attempt(() => isRunnable(step, repository)));
}

/** Whether each link has one step for each language, and each step loads and runs along the links. */
export async function checkSteps(type: TypeFolder, thread: StepThread): Promise<Finding[]> {
  const steps = usableSteps(type);
  const findings = [
    ...missing(type, steps),
    ...groupByLink(steps).flatMap((twins) => duplicates(type, twins)),
    ...steps.flatMap((step) => againstLinks(type, step)),
  ];
  for (const step of steps.filter((it) => languageOf(it) !== "json")) {
    const reply = await thread.call({ task: "load", twins: [step] });
    const file = type.repository.relative(step.path);
    if ("error" in reply) findings.push(errorIn(file, "BAD_STEP", withSite(reply.error)));
  }
  return findings;
}

function missing({ versions, repository, stepsFolder }: TypeFolder, steps: StepFile[]): Finding[] {
  const has = (from: string, to: string): boolean =>
    steps.some((step) => step.direction === "upgrade" && step.from === from && step.to === to);
  return versions.flatMap(({ label, previous }) =>
    previous
      .filter((from) => !has(from, label))
      .map((from) => {
        const name = stepName("upgrade", from, label);
        const advice = `Write ${name}.ts, or put [] in ${name}.json if documents do not change.`;
        const file = `${repository.relative(stepsFolder)}/${name}.ts`;
        return errorIn(file, "MISSING_STEP", `No step leads from ${from} to ${label}. ${advice}`);
      }),
  );
}

function duplicates({ repository }: TypeFolder, twins: StepFile[]): Finding[] {
  return twins.flatMap((step) => {
    const first = twins.find((twin) => languageOf(twin) === languageOf(step)) ?? step;
    const message = `${first.name} and ${step.name} are steps for the same link. Keep one.`;
    return first === step ? [] : [errorIn(repository.relative(step.path), "DUPLICATE_STEP", message)];
  });
}

function againstLinks(type: TypeFolder, { direction, from, to, path, extension }: StepFile): Finding[] {
  if (direction === "repair") return [];
  const [earlier, later] = (direction === "upgrade" ? [from, to] : [to, from]).map((label) => type.find(label));
  if (!earlier || !later || (earlier !== later && !ancestorsOf(type, earlier).has(later))) return [];
  const opposite = direction === "upgrade" ? "downgrade" : "upgrade";
  const names = [stepName(direction, to, from), stepName(opposite, from, to)].map((name) => name + extension);
  const message =
    earlier === later
      ? `This step leads from ${from} to itself, so it never runs. Rename it.`
      : `${earlier.label} comes after ${later.label}, so this step never runs. The target stands first in a step's ` +
        `name: rename it to ${names.join(" or ")}.`;
  return [errorIn(type.repository.relative(path), "WRONG_DIRECTION", message)];
}
