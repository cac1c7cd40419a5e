import { mkdirSync, rmSync } from "node:fs";
import path from "node:path";
import { readLock } from "../../checks/freeze/lock.js";
import { draftStep, type DraftedStep, type DraftOptions } from "../../codegen/drafts/draft-step.js";
import { isSealed } from "../../codegen/drafts/seal.js";
import { RepositoryNames } from "../../codegen/types/names.js";
import { pythonStepScaffold } from "../../codegen/types/python/scaffold.js";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { newestOf } from "../../repository/folders/descent.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import type { StepFile } from "../../repository/folders/step-files.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import { writeDurably } from "../../system/atomic-files/draft.js";
import { readTextFile } from "../../system/text-files.js";
import { regenerate } from "./regenerate.js";
import { stepScaffold } from "./templates.js";

export interface DraftReport {
  type: string;
  version: string;
  /** One for each previous version whose step was free to be written. Paths are from the root. */
  steps: (Omit<DraftedStep, "name" | "text"> & { from: string; file: string; replaced: string[] })[];
  /** The generated types that were brought up to date. */
  files: string[];
  warnings: string[];
}

const misuse = (message: string): SchemachainError => new SchemachainError("BAD_OPTION", message);

/** Writes the steps that lead to a version, by default the newest. It replaces nothing that somebody has written. */
export async function writeDrafts(
  repository: RepositoryFolder,
  typeName: string,
  label: string | undefined,
  options: DraftOptions = {},
): Promise<DraftReport> {
  repository.assertSound();
  const type = repository.type(typeName.normalize());
  const version = label === undefined ? onlyNewest(type) : type.version(label);
  if (version.previous.length === 0)
    throw misuse(`No version comes before ${type.name} ${version.label}. Add the next with "schemachain new".`);
  const links = version.previous.map((from) => {
    const isOfLink = (it: StepFile): boolean =>
      it.direction === "upgrade" && it.from === from && it.to === version.label;
    const files = type.steps.filter((it) => isOfLink(it) && it.extension !== ".md");
    return { from, files, obstacles: files.flatMap((file) => obstacleIn(type, file) ?? []) };
  });
  const warnings = links.flatMap(({ obstacles }) => obstacles);
  const free = links.filter(({ obstacles }) => obstacles.length === 0);
  if (free.length === 0) throw misuse(`Nothing was written. ${warnings.join(" ")}`);

  const drafts = free.map((link) => ({ ...link, draft: draftStep(type, link.from, version.label, options) }));
  const steps: DraftReport["steps"] = [];
  mkdirSync(type.stepsFolder, { recursive: true });
  for (const { from, files, draft } of drafts) {
    const { name, text, ...told } = draft;
    const file = path.join(type.stepsFolder, name);
    await writeDurably(file, text);
    for (const old of files) if (old.path !== file) rmSync(old.path);
    if (draft.kind === "module" && files.some(({ extension }) => extension === ".py"))
      warnings.push(
        `The Python scaffold from ${from} did nothing, and is gone. A Python runner needs a twin of ${name}.`,
      );
    steps.push({
      from,
      file: repository.relative(file),
      replaced: files.map((it) => repository.relative(it.path)),
      ...told,
    });
  }
  const generated = await regenerate(
    openFolder(repository.root),
    steps.some(({ kind }) => kind === "module") ? ["ts"] : [],
  );
  return {
    type: type.name,
    version: version.label,
    steps,
    files: generated.files,
    warnings: [...warnings, ...generated.warnings],
  };
}

function onlyNewest(type: TypeFolder): VersionFolder {
  const [newest, ...others] = newestOf(type);
  if (newest && others.length === 0) return newest;
  if (!newest) throw misuse(`${type.name} has no versions. Add one with "schemachain new".`);
  const labels = [newest, ...others].map(({ label }) => label).join(", ");
  throw misuse(`${type.name} has several newest versions: ${labels}. Name one.`);
}

/** Why a step must stay as it is. */
function obstacleIn(type: TypeFolder, step: StepFile): string | undefined {
  const file = type.repository.relative(step.path);
  if (readLock(type.repository)?.files.has(file))
    return `${file} is frozen, and stored documents may rely on it. Add a version with "schemachain new".`;
  const text = attempt(() => readTextFile(step.path, (it) => it.replaceAll("\r\n", "\n"))) ?? "";
  const scaffolds = [
    stepScaffold(new RepositoryNames(type.repository), type.name, step.from, step.to),
    pythonStepScaffold(type, "upgrade", step.from, step.to),
  ];
  if (scaffolds.includes(text) || isSealed(text)) return undefined;
  return `${file} was written or edited by hand, so it stays. To draft the step anew, move that file away.`;
}
