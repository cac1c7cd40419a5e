import { stepName } from "../../engine/chain/label.js";
import { messageOf } from "../../engine/errors/error.js";
import { errorIn, type Finding } from "../../repository/folders/finding.js";
import { groupByLink } from "../../repository/folders/step-files.js";
import type { RepositoryFolder, TypeFolder } from "../../repository/folders/type-folder.js";
import { LANGUAGES_FILE, commandsOf, languageOf } from "../../repository/steps/languages.js";
import { isRunnable } from "../../repository/steps/load.js";

const CANNOT_CROSS: Record<string, string> = {
  ts: "Node cannot cross this link by itself: upgrade() and bundles refuse it",
  py: "The Python runner cannot cross this link",
};

/** What is wrong with the file that names the commands for further extensions. */
export function languagesFileFindings(repository: RepositoryFolder): Finding[] {
  try {
    commandsOf(repository);
    return [];
  } catch (error) {
    return [errorIn(LANGUAGES_FILE, "BAD_LANGUAGES", messageOf(error).replace(/^.*?languages\.json: /, ""))];
  }
}

/** The steps that have no twin in one of `languages`. A patch serves every language. */
export function missingTwins(type: TypeFolder, languages: readonly string[]): Finding[] {
  const { repository } = type;
  return groupByLink(type.steps).flatMap((twins) => {
    const written = twins.map(languageOf);
    const step = twins.find((twin) => isRunnable(twin, repository));
    if (!step || written.includes("json")) return [];
    return languages
      .filter((language) => !written.includes(language))
      .map((language) => {
        const twin = `${stepName(step.direction, step.from, step.to)}.${language}`;
        const problem = CANNOT_CROSS[language] ?? `This link has no .${language} step`;
        return errorIn(repository.relative(step.path), "MISSING_TWIN", `${problem}. Write ${twin} beside this file.`);
      });
  });
}
