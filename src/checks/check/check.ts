import path from "node:path";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { checkFrozen } from "../freeze/check.js";
import { openChain } from "../../library/open.js";
import { checkNesting } from "./nesting.js";
import { checkPatches } from "./patches.js";
import { CURRENT_VERSION } from "../../repository/folders/current-versions.js";
import { errorIn, type Finding } from "../../repository/folders/finding.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import type { RepositoryFolder, TypeFolder } from "../../repository/folders/type-folder.js";
import { languagesFileFindings, missingTwins } from "./languages.js";
import { parseLanguages } from "../../repository/steps/languages.js";
import type { StepOptions } from "../../repository/steps/load.js";
import { limitValidation } from "../../repository/step-thread/limit-validation.js";
import type { CallSetup } from "../../repository/step-thread/calls.js";
import { StepThread } from "../../repository/step-thread/step-thread.js";
import { checkStorage } from "../../repository/constraints/check.js";
import { checkViews } from "./producers.js";
import { checkAliases } from "./aliases.js";
import { checkDeprecations } from "./deprecations.js";
import { checkExamples } from "./examples.js";
import { checkLinks, checkTypesExist } from "./links.js";
import { checkMarkers } from "./markers.js";
import { checkSchemas } from "./schemas.js";
import { checkStepNames } from "./step-names.js";
import { checkSteps } from "./steps.js";

export interface CheckOptions extends StepOptions, Pick<CallSetup, "settings"> {
  /** A list such as `ts,py`: each of these runners must be able to cross every link. */
  languages?: string;
  /** Whether warnings fail the check too. */
  strict?: boolean;
}

export interface CheckReport {
  ok: boolean;
  errors: number;
  warnings: number;
  findings: Finding[];
}

type Rule<Subject> = (subject: Subject) => Finding[] | Promise<Finding[]>;

/** Every fault of the repository at `place`. It throws only where there is no repository, or an option is wrong. */
export async function check(place: string | undefined, options: CheckOptions = {}): Promise<CheckReport> {
  const opened = open(place);
  const found = "severity" in opened ? [opened] : await findingsIn(opened, options);
  // A shared file is reached from many versions.
  const findings = [...new Map(found.map((finding) => [JSON.stringify(finding), finding])).values()];
  const errors = findings.filter(({ severity }) => severity === "error").length;
  return {
    ok: (options.strict ? findings.length : errors) === 0,
    errors,
    warnings: findings.length - errors,
    findings,
  };
}

function open(place: string | undefined): RepositoryFolder | Finding {
  try {
    return openFolder(place);
  } catch (error) {
    if (!(error instanceof SchemachainError) || error.cause === undefined) throw error;
    return errorIn(CURRENT_VERSION, "BAD_CURRENT_VERSION", messageOf(error.cause));
  }
}

async function findingsIn(repository: RepositoryFolder, options: CheckOptions): Promise<Finding[]> {
  const languages = options.languages === undefined ? [] : parseLanguages(options.languages, repository);
  const chain = openChain({ folder: repository, options });
  const thread = new StepThread({ root: repository.root, python: options.python, settings: options.settings });
  const findings: Finding[] = [];
  const repositoryRules: Rule<RepositoryFolder>[] = [
    ({ faults }) => faults,
    checkTypesExist,
    languagesFileFindings,
    checkStepNames,
    checkViews,
    checkFrozen,
  ];
  const typeRules: Rule<TypeFolder>[] = [
    checkLinks,
    checkSchemas,
    checkMarkers,
    checkAliases,
    checkDeprecations,
    checkStorage,
    checkPatches,
    checkNesting,
    (type) => checkSteps(type, thread),
    (type) => missingTwins(type, languages),
    (type) => limitValidation(() => checkExamples(type, chain, thread, findings)),
  ];
  for (const rule of repositoryRules) findings.push(...(await apply(() => rule(repository), ".", findings)));
  for (const name of repository.typeNames) {
    const file = path.posix.join("schemas", name);
    for (const rule of typeRules) findings.push(...(await apply(() => rule(repository.type(name)), file, findings)));
  }
  thread.end();
  return findings;
}

/** A rule that trips over a broken repository must not keep the others from reporting. */
async function apply(rule: Rule<void>, file: string, earlier: readonly Finding[]): Promise<Finding[]> {
  try {
    return await rule();
  } catch (error) {
    const message = messageOf(error);
    const isKnown = earlier.some((it) => it.severity === "error" && message.includes(it.message));
    return isKnown ? [] : [errorIn(file, "BAD_REPOSITORY", message)];
  }
}
