import path from "node:path";
import { toLabel, stepName } from "../../engine/chain/label.js";
import { nearest, suggest } from "../../engine/errors/suggest.js";
import { findFiles } from "../../system/find-files.js";
import { errorIn, warningIn, type Finding } from "../../repository/folders/finding.js";
import { parseStepFile } from "../../repository/folders/step-files.js";
import type { RepositoryFolder, TypeFolder } from "../../repository/folders/type-folder.js";
import { usableSteps } from "./steps.js";

const SET_ASIDE = ["**/{_*,test,tests,spec,fixtures}/**"];
/** Tests, notes, and what compilers leave. */
const NEVER_A_STEP = /[._-](?:test|spec|bench|fixture)s?\.|^test[._-]|\.d\.[cm]?ts$|\.(?:md|map|snap|py[ci])$/i;
const BACKUP = /(?:~|\.(?:bak|orig|old|rej))$/i;
const VERBS = ["upgrade", "downgrade", "update", "migrate", "migration"];

/** Finds files that were meant as steps, and that the runner would pass over. */
export function checkStepNames(repository: RepositoryFolder): Finding[] {
  const byFolder = new Map(repository.types.map((type) => [type.stepsFolder.normalize(), type]));
  const steps = new Set(repository.types.flatMap(usableSteps).map((step) => step.path.normalize()));
  return findFiles(repository.root, "{upgrades/**,schemas/**/{upgrade,downgrade,repair}_v*}", SET_ASIDE).flatMap(
    (relative) => {
      const file = path.join(repository.root, relative).normalize();
      const name = path.basename(file);
      if (steps.has(file) || NEVER_A_STEP.test(name)) return [];
      if (BACKUP.test(name)) {
        const message =
          "This looks like a backup of a step, and never runs. Delete it, or take off its last extension.";
        return parseStepFile(name.replace(BACKUP, "")) ? [warningIn(relative, "MISNAMED_STEP", message)] : [];
      }
      const type = byFolder.get(path.dirname(file));
      if (!type) return parseStepFile(name) ? [misplaced(repository, relative)] : [];
      const problem = isCompanion(name, type) ? undefined : misnaming(name, type);
      return problem === undefined ? [] : [errorIn(relative, "MISNAMED_STEP", `This file never runs. ${problem}`)];
    },
  );
}

function misplaced({ typeNames }: RepositoryFolder, file: string): Finding {
  const [, folder = ""] = path.posix.dirname(file).split("/");
  const type = typeNames.length === 1 ? typeNames[0] : nearest(folder, typeNames);
  const message = `This step never runs from here. Move it into upgrades/${type ?? "<type>"}/.`;
  return errorIn(file, "MISPLACED_STEP", message);
}

/** A file such as `upgrade_v2_from_v1.table.json`, beside the step that uses it. */
function isCompanion(name: string, type: TypeFolder): boolean {
  return usableSteps(type).some((step) => {
    const stem = step.name.slice(0, -step.extension.length);
    return (
      name.startsWith(stem) && !name.startsWith(`${step.name}.`) && /^[._-][a-z]+\.\w+$/i.test(name.slice(stem.length))
    );
  });
}

function misnaming(name: string, type: TypeFolder): string | undefined {
  const labels = type.versions.map(({ label }) => label);
  const step = parseStepFile(name);
  if (step) {
    const stranger = [step.to, step.from].find((label) => !labels.includes(label));
    if (stranger !== undefined) return `${type.name} has no version "${stranger}". ${suggest(stranger, labels)}`;
    return `Steps end in .ts, .mts, .js, .mjs, .py or .json; a command for ${step.extension} can be named in upgrades/languages.json.`;
  }
  if (/^repair[_-]?v?\d/i.test(name)) return "A repair step is a module, named repair_v<version>.ts.";
  if (!resemblesStep(name.replace(/\.[A-Za-z]\w*$/, ""), labels)) return undefined;
  const wanted = type.versions.flatMap(({ label, previous }) =>
    previous.flatMap((from) => [stepName("upgrade", from, label), stepName("downgrade", label, from)]),
  );
  const extension = /\.[A-Za-z]\w*$/.exec(name)?.[0] ?? ".ts";
  const guess = nearest(path.basename(name, extension), wanted);
  return `Steps are named upgrade_v<to>_from_v<from>.ts.${guess ? ` Did you mean ${guess}${extension}?` : ""}`;
}

/** Whether a name is made of little else than the words of a step's name, and versions. */
function resemblesStep(stem: string, labels: readonly string[]): boolean {
  const spaced = stem.replace(/([a-z])(?=From|To|V\d)|(\d)(?=From|To|from|to)/g, "$& ");
  const words = spaced.split(/[\s_-]+|\.(?=[a-z])/i).filter(Boolean);
  const pieces = new Set(labels.flatMap((label) => label.split(/[_-]/)));
  const isVersion = (word: string): boolean =>
    /^\d/.test(toLabel(word.toLowerCase())) || pieces.has(word) || pieces.has(word.replace(/^v/i, ""));
  const hasVerb = words.some((word) => word.length > 4 && nearest(word, VERBS) !== undefined);
  const hasLink = words.some((word) => /^(?:from|form|to)$/i.test(word));
  const versions = words.filter(isVersion).length;
  const others = words.length - versions - Number(hasVerb) - Number(hasLink);
  if (hasVerb) return versions >= 2 || (versions === 1 && others === 0);
  return hasLink && versions >= 2 && others === 0;
}
