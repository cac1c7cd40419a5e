import path from "node:path";
import { messageOf } from "../../engine/errors/error.js";
import type { RepositoryFolder, TypeFolder } from "../../repository/folders/type-folder.js";
import { validatorCode } from "../../schemas/linking/validator.js";
import { moduleName, pythonModules } from "./python/python-modules.js";
import { RepositoryNames } from "./names.js";
import { OutputFolder, type GeneratedFile } from "./output-folder.js";
import { typescriptModules } from "./typescript-modules.js";

export interface TypesOptions {
  /** By default `generated` in the repository. */
  out?: string;
  /** Write nothing, and only compare. */
  check?: boolean;
  /** TypeScript (the default) or Python. */
  lang?: "ts" | "py";
}

export interface TypesReport {
  /** False where a type has failed, or `check` has found a file that is not current. */
  ok: boolean;
  out: string;
  files: GeneratedFile[];
  /** Types with a broken schema. Their files are left as they are. */
  failures: { type: string; message: string }[];
}

export async function writeTypes(repository: RepositoryFolder, options: TypesOptions = {}): Promise<TypesReport> {
  repository.assertSound();
  const { check = false, lang = "ts" } = options;
  const out = path.resolve(options.out ?? path.join(repository.root, "generated"));
  const names = new RepositoryNames(repository);
  const failures = repository.types.flatMap(failureOf);
  const sound = repository.types.filter(({ name }) => !failures.some(({ type }) => type === name));
  const wanted = lang === "py" ? pythonModules(sound, names) : await typescriptModules(sound, names);
  const folder = new OutputFolder(out, `.${lang}`);
  const spared = failures.map(({ type }) =>
    lang === "py" ? `${moduleName(repository.type(type))}.py` : `${names.of(type).module}.ts`,
  );
  const files = folder.compare(wanted, spared);
  if (!check) folder.update(files, wanted);
  const ok = failures.length === 0 && (!check || files.every(({ state }) => state === "current"));
  return { ok, out, files, failures };
}

/** Compiling first means that type generation meets well-formed keywords only. */
function failureOf(type: TypeFolder): TypesReport["failures"] {
  try {
    for (const it of type.versions) validatorCode(type.linked(it).schema, type.repository.relative(it.file));
    return [];
  } catch (error) {
    return [{ type: type.name, message: messageOf(error) }];
  }
}
