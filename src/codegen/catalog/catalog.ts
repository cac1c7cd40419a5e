import path from "node:path";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { OwnedFolder, STAMP } from "../owned-folder.js";
import { addresses } from "./addresses.js";
import { ICON, STYLE } from "./assets.js";
import { layOut } from "./layout.js";
import { readCatalog, type CatalogType, type CatalogVersion } from "./model.js";
import { homePage, typePage, versionPage } from "./pages.js";
import { publishedSchemas } from "./schemas.js";

export interface CatalogOptions {
  out: string;
  title?: string;
  /** Gives the verdicts for documents that have only declared properties. */
  declaredOnly?: boolean;
}

export interface CatalogReport {
  out: string;
  types: number;
  versions: number;
  files: number;
}

/** Writes the static site of a repository. The same repository always gives the same files. */
export async function writeCatalog(repository: RepositoryFolder, options: CatalogOptions): Promise<CatalogReport> {
  const { title = "Schema catalog", declaredOnly = false } = options;
  repository.assertSound();
  const types = await readCatalog(repository, declaredOnly);
  const versions = types.flatMap((type) => type.versions);
  const pages = [
    homePage(title, types),
    ...types.flatMap((type) => [typePage(title, type), ...type.versions.map((it) => versionPage(title, type, it))]),
  ];
  const files = new Map([
    [addresses.style, STYLE],
    [addresses.icon, ICON],
    ...pages.map((page) => [page.address, layOut(page)] as const),
    ...publishedSchemas(repository),
  ]);
  for (const { type, label, typeScript, examples } of versions) {
    files.set(addresses.declarations(type, label), typeScript);
    for (const { name, text } of examples) files.set(addresses.example(type, label, name), text);
  }
  const index = { ...STAMP, title, declaredOnly, types: types.map(typeEntry), files: [...files.keys()].sort() };
  files.set(addresses.index, `${JSON.stringify(index, undefined, 2)}\n`);
  const out = path.resolve(options.out);
  new OwnedFolder(out, addresses.index, "catalog").write(files);
  return { out, types: types.length, versions: versions.length, files: files.size };
}

function typeEntry({ name, versions }: CatalogType): object {
  const current = versions.find((version) => version.isCurrent)?.label;
  return { name, current, page: addresses.type(name), versions: versions.map(versionEntry) };
}

function versionEntry({
  type,
  label,
  previous,
  title,
  description,
  diffs,
  examples,
  ...status
}: CatalogVersion): object {
  return {
    version: label,
    previous,
    title,
    description,
    current: status.isCurrent,
    draft: status.isDraft,
    deprecated: status.isDeprecated,
    page: addresses.version(type, label),
    schema: addresses.schema(type, label),
    typescript: addresses.declarations(type, label),
    examples: examples.map(({ name }) => addresses.example(type, label, name)),
    compatibility: diffs.map(({ from, backward, forward }) => ({
      from,
      backward: backward.verdict,
      forward: forward.verdict,
    })),
  };
}
