import { readFileSync, readdirSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { mainsOf } from "../../system/package-main.js";
import { isInside, realPath } from "../../system/real-path.js";
import { isFile } from "../../system/text-files.js";
import { pythonFilesOf } from "../steps/imports.js";
import { CURRENT_VERSION } from "./current-versions.js";
import { notationOf } from "../../notations/notation.js";
import { SCHEMA_NAMES, readSchemaFile } from "../../schemas/linking/schema-text.js";

export const ROOT_FILES = [CURRENT_VERSION, "schemachain.lock"];

/** The folders that make up a repository, and how many levels of folders in each have a meaning. */
export const REPOSITORY_FOLDERS = new Map([
  ["schemas", 2],
  ["upgrades", 1],
  ["producers", 2],
]);

const MODULE = /\.[cm]?[jt]s$/i;
const IMPORT = /\b(?:from|import|require)\s*\(?\s*["'](\.\.?\/[^"'\n]*)/g;
const URL_BESIDE = /\bnew\s+URL\s*\(\s*["'`]([^"'`\n]+)["'`]\s*,\s*import\.meta\.url/g;
/** Strings and escapes are matched too, so that slashes in them start no comment. */
const COMMENT = /(\\.|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[^]|[^`\\])*`)|\/\/.*|\/\*[^]*?\*\//g;
const REFERENCE = /"\$ref"\s*:\s*"([^"#:]+)["#]/g;

/**
 * The real paths of what a repository links to, imports or refers to, wherever that is kept. It goes by the text,
 * since a compiler would take longer to start than a small run takes. Each comes with the file that names it, if one does.
 */
export function reachedFrom(root: string): Map<string, string | undefined> {
  const reached = new Map<string, string | undefined>();
  const scanned = new Set<string>();
  const realRoot = realPath(root);

  function scan(file: string, mayRefer: boolean): void {
    if (file.endsWith(".py") && !/^test_|_test\.py$/.test(path.basename(file))) {
      for (const found of attempt(() => pythonFilesOf(file, realRoot).slice(1)) ?? [])
        reached.set(realPath(found), file);
    }
    const pattern = MODULE.test(file)
      ? IMPORT
      : mayRefer && (/\.json$/i.test(file) || notationOf(file))
        ? REFERENCE
        : undefined;
    if (!pattern || scanned.has(file) || /\.(?:test|spec)\./.test(path.basename(file))) return;
    scanned.add(file);
    const read = (): string => (notationOf(file) ? readSchemaFile(file, (json) => json) : readFileSync(file, "utf8"));
    const text = attempt(read) ?? "";
    const code = pattern === IMPORT ? text.replace(COMMENT, (_, kept?: string) => kept ?? " ") : text;
    for (const [, name = ""] of [...code.matchAll(pattern), ...code.matchAll(URL_BESIDE)]) {
      const place = path.resolve(path.dirname(file), name);
      for (const found of [place, ...mainsOf(place)].flatMap((it) => spellingsOf(it).find(isFile) ?? [])) {
        reached.set(realPath(found), file);
        scan(realPath(found), pattern === REFERENCE);
      }
    }
  }

  function visit(folder: string, levels: number, mayRefer: boolean): void {
    for (const entry of attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
      if (/^(?:examples|node_modules|\.git)$/.test(entry.name)) continue;
      const place = path.join(folder, entry.name);
      if (entry.isDirectory()) visit(place, levels - 1, mayRefer);
      else if (entry.isSymbolicLink()) follow(place, levels - 1, mayRefer);
      else if (entry.isFile()) scan(place, mayRefer);
    }
  }

  function follow(place: string, levels: number, mayRefer: boolean): void {
    const real = realPath(place);
    if (isFile(real)) scan(real, mayRefer);
    // A deeper link to a folder may well lead to the data, as fixtures do.
    else if (levels < 0 || isInside(real, realRoot)) return;
    else visit(real, levels, mayRefer);
    if (real !== place) reached.set(real, undefined);
  }

  for (const [name, levels] of REPOSITORY_FOLDERS) follow(path.join(realRoot, name), levels, name !== "upgrades");
  for (const file of ROOT_FILES.map((name) => path.join(realRoot, name))) reached.set(realPath(file), undefined);
  return reached;
}

function spellingsOf(file: string): string[] {
  const endings = [".ts", ".js", ".json", "/index.ts", "/index.js", ...SCHEMA_NAMES.map((name) => `/${name}`)];
  return [file, file.replace(/js$/, "ts"), ...endings.map((ending) => file + ending)];
}
