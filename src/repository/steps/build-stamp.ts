import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { sha256 } from "../../system/cache.js";
import { mainsOf } from "../../system/package-main.js";
import { realPath } from "../../system/real-path.js";
import { isFile } from "../../system/text-files.js";

const SETTINGS = ["package.json", "tsconfig.json", "jsconfig.json"];
/** The clock that stamps files lags by up to a tick. */
const TICK_MS = 20;

/** What a compiled step was made of. */
export interface Ingredients {
  /** The real files that went into it. */
  files: string[];
  /** Its own path and those of its imports as they were written, before any link or extension was resolved. */
  requests: string[];
}

/** A checksum of all that decides what compiling gives: the files, where each import leads, and the settings. */
export function stampOf({ files, requests }: Ingredients): string {
  const contents = [...files, ...settingsFor(files)].map((file) => [file, attempt(() => sha256(readFileSync(file)))]);
  return sha256(JSON.stringify([contents, requests.map(answersTo)]));
}

/** Whether an edit may have come between the compiler's look at a file and the stamp's. */
export function changedSince(time: number, { files, requests }: Ingredients): boolean {
  const mains = requests.flatMap(mainsOf).filter((main) => existsSync(main));
  const watched = [...files, ...settingsFor(files), ...[...requests, ...mains].map((it) => path.dirname(it))];
  return watched.some((file) => (attempt(() => statSync(file).ctimeMs) ?? Infinity) > time - TICK_MS);
}

/** All that could answer an import: a new `helper.ts` takes over from `helper.js`, and from `helper/index.ts`. */
function answersTo(request: string): unknown {
  const rivals = (folder: string, stem: string): string[][] =>
    (attempt(() => readdirSync(folder)) ?? [])
      .filter((name) => name === stem || name.startsWith(`${stem}.`))
      .sort()
      .map((name) => [name, realPath(path.join(folder, name))]);
  const manifest = attempt(() => readFileSync(path.join(request, "package.json"), "utf8"));
  const places = [request, ...mainsOf(request)];
  return [places.map((it) => [rivals(path.dirname(it), path.parse(it).name), rivals(it, "index")]), manifest];
}

function settingsFor(files: readonly string[]): string[] {
  const folders = new Set(files.map((file) => path.dirname(file)));
  for (const folder of folders) folders.add(path.dirname(folder));
  const settings = new Set([...folders].flatMap((it) => SETTINGS.map((name) => path.join(it, name))).filter(isFile));
  for (const file of settings) for (const base of basesOf(file)) settings.add(base);
  return [...settings];
}

/** What a `tsconfig.json` extends. It may have comments, so it is not parsed. */
function basesOf(file: string): string[] {
  const list = /"extends"\s*:\s*(\[[^\]]*\]|"[^"]*")/.exec(attempt(() => readFileSync(file, "utf8")) ?? "")?.[1] ?? "";
  return [...list.matchAll(/"([^"]+)"/g)].flatMap(([, name = ""]) => {
    const folders = name.startsWith(".") ? [path.dirname(file)] : (createRequire(file).resolve.paths(name) ?? []);
    const places = folders.map((folder) => path.resolve(folder, name));
    return places.flatMap((it) => [it, `${it}.json`, path.join(it, "tsconfig.json")]).find(isFile) ?? [];
  });
}
