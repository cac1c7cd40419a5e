import { existsSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { readTextFile } from "../../system/text-files.js";
import { SchemaFiles } from "../../schemas/linking/schema-files.js";
import { CURRENT_VERSION, parseCurrentVersions, type CurrentVersions } from "./current-versions.js";
import { subfolders } from "./entries.js";
import { errorIn, type Finding } from "./finding.js";
import { TypeFolder, type RepositoryFolder } from "./type-folder.js";

/** Opens the repository at `place`, by default the nearest one at or above the working folder. */
export function openFolder(place?: string | URL): RepositoryFolder {
  const start = path.resolve(place instanceof URL ? fileURLToPath(place) : (place ?? "."));
  for (let root = start; ; root = path.dirname(root)) {
    if (existsSync(path.join(root, CURRENT_VERSION))) return new FolderOnDisk(root);
    if (place !== undefined || root === path.dirname(root)) break;
  }
  const where = place === undefined ? `${start} or above it` : start;
  const advice = existsSync(path.join(start, `${CURRENT_VERSION}.txt`))
    ? `Take the .txt off ${CURRENT_VERSION}.txt.`
    : 'Name a repository with --repo, or start one with "schemachain init".';
  throw new SchemachainError("BAD_REPOSITORY", `There is no ${CURRENT_VERSION} file in ${where}. ${advice}`);
}

class FolderOnDisk implements RepositoryFolder {
  readonly typeNames: string[];
  readonly currentVersions: CurrentVersions;
  readonly schemas: SchemaFiles;
  private readonly folderNames: Map<string, string>;
  private readonly read = new Map<string, TypeFolder>();

  constructor(readonly root: string) {
    const schemasFolder = path.join(root, "schemas");
    this.folderNames = new Map(subfolders(schemasFolder).map((name) => [name.normalize(), name]));
    this.typeNames = [...this.folderNames.keys()];
    this.currentVersions = readTextFile(path.join(root, CURRENT_VERSION), parseCurrentVersions);
    this.schemas = new SchemaFiles(schemasFolder, (file) => this.typeAround(file)?.settings.dialect);
  }

  get types(): TypeFolder[] {
    return this.typeNames.map((name) => this.type(name));
  }

  get faults(): Finding[] {
    const strangers = [...this.currentVersions.byType.keys()].filter((name) => !this.folderNames.has(name));
    return [
      ...this.currentVersions.faults,
      ...strangers.map((name) =>
        errorIn(
          CURRENT_VERSION,
          "UNKNOWN_TYPE",
          `There is no folder schemas/${name}. ${suggest(name, this.typeNames)}`,
        ),
      ),
      ...this.types.flatMap((type) => type.faults),
    ];
  }

  type(name: string): TypeFolder {
    const folderName = this.folderNames.get(name);
    if (folderName === undefined) {
      throw new SchemachainError("NO_TYPE", `The repository has no type "${name}". ${suggest(name, this.typeNames)}`);
    }
    const type = this.read.get(name) ?? new TypeFolder(this, folderName);
    this.read.set(name, type);
    return type;
  }

  typeAround(file: string): TypeFolder | undefined {
    const name = path.relative(this.schemas.folder, file).split(path.sep)[0]?.normalize() ?? "";
    return this.folderNames.has(name) ? this.type(name) : undefined;
  }

  relative(file: string): string {
    return path.relative(this.root, file).split(path.sep).join("/");
  }

  assertSound(): void {
    const lines = this.faults.map(({ file, message }) => `\n  ${file}: ${message}`);
    if (lines.length > 0)
      throw new SchemachainError("BAD_REPOSITORY", `The repository ${this.root} is broken:${lines.join("")}`);
  }
}
