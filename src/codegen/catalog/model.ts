import path from "node:path";
import { compare, type DiffReport } from "../../repository/compare/compare.js";
import { assertWellFormed } from "../../schemas/diff/inclusion.js";
import { versionSubject, versionSubjects } from "../../repository/compare/subjects.js";
import { readTextFile } from "../../system/text-files.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import type { LinkedSchema } from "../../schemas/linking/linked.js";
import { declarations } from "../types/declarations.js";
import { markerNarrowing } from "../types/marker-narrowing.js";
import { RepositoryNames } from "../types/names.js";

export interface CatalogType {
  name: string;
  /** The version that speaks for the type: the current one, or failing that the last. */
  leading: CatalogVersion | undefined;
  /** Each after the versions that it follows. */
  versions: CatalogVersion[];
}

export interface CatalogVersion {
  type: string;
  label: string;
  previous: string[];
  isCurrent: boolean;
  /** It comes after the current version. */
  isDraft: boolean;
  isDeprecated: boolean;
  title: string | undefined;
  description: string | undefined;
  linked: LinkedSchema;
  /** One for each previous version. */
  diffs: DiffReport[];
  examples: { name: string; text: string }[];
  typeScript: string;
}

const textOf = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);

/** All that the catalog says about a repository. */
export async function readCatalog(repository: RepositoryFolder, declaredOnly: boolean): Promise<CatalogType[]> {
  const names = new RepositoryNames(repository);
  const read = async (type: TypeFolder, version: VersionFolder, earlier: CatalogVersion[]): Promise<CatalogVersion> => {
    const { label, previous } = version;
    const subject = versionSubject(type, version);
    const { linked } = subject;
    assertWellFormed(subject);
    const narrowing = markerNarrowing(type, version);
    return {
      type: type.name,
      label,
      previous,
      isCurrent: label === type.current,
      isDraft: earlier.some((it) => previous.includes(it.label) && (it.isCurrent || it.isDraft)),
      isDeprecated: linked.schema.deprecated === true,
      title: textOf(linked.schema.title),
      description: textOf(linked.schema.description),
      linked,
      diffs: previous.map((from) => compare(versionSubjects(type, from, label), { declaredOnly })),
      examples: type
        .examples(version)
        .map((file) => ({ name: path.basename(file), text: readTextFile(file, (text) => text) })),
      typeScript: await declarations(linked.schema, names.version(type.name, label), { narrowing }),
    };
  };
  const types: CatalogType[] = [];
  for (const type of repository.types) {
    const versions: CatalogVersion[] = [];
    for (const version of type.versions) versions.push(await read(type, version, versions));
    types.push({ name: type.name, leading: versions.find((it) => it.isCurrent) ?? versions.at(-1), versions });
  }
  return types;
}
