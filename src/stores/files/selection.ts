import { existsSync, lstatSync, statSync, type Dirent } from "node:fs";
import path from "node:path";
import fastGlob from "fast-glob";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { statOf } from "../../system/atomic-files/draft.js";
import { absolutePath, isInside, realPath } from "../../system/real-path.js";
import type { Turns } from "../../system/turns.js";
import { chooser, type Choice, type Chooser } from "../globs.js";
import { Lister, type Listing } from "./listing.js";
import type { OwnFiles } from "./own-files.js";

/** A glob may fit a folder under only one of its names, but folders that link to each other have countless names. */
const MOST_NAMES_IN_A_GLOB = 8;

/** The files that a path or a glob names. */
export interface Selection {
  kind: "file" | "folder" | "glob";
  /** The folder that keys start from, as the user wrote it. */
  base: string;
  list(own: OwnFiles, choice: Choice, turns: Turns): Promise<Listing>;
  /** Whether a new file of this name below `base` could be listed. */
  mayTake(name: string): boolean;
}

export function select(source: string): Selection {
  const found = statOf(source);
  if (found?.isDirectory()) {
    const root = absolutePath(source);
    return {
      kind: "folder",
      base: source,
      list: (own, choice, turns) => listFolder(root, own, chooserIn(root, choice), turns),
      mayTake: isNamedAsDocuments,
    };
  }
  if (found) {
    const file = absolutePath(source);
    return {
      kind: "file",
      base: path.dirname(source),
      list: () => Promise.resolve(listFile(file)),
      mayTake: () => false,
    };
  }
  if (!fastGlob.isDynamicPattern(source)) {
    throw new SchemachainError("BAD_SOURCE", `There is no file or folder ${source}. Check the path.`);
  }
  const { base, pattern } = splitGlob(source);
  const root = absolutePath(base);
  const ending = /\.\w+$/.exec(pattern)?.[0] ?? "";
  return {
    kind: "glob",
    base,
    list: (own, choice, turns) => listGlob(root, pattern, own, chooserIn(root, choice), turns),
    mayTake: (name) => name.endsWith(ending),
  };
}

export function chooserIn(root: string, choice: Choice): Chooser {
  return chooser(choice, { path: root, has: (name) => existsSync(path.join(root, name)) });
}

function isNamedAsDocuments(name: string): boolean {
  return /\.(?:json|ndjson|jsonl)(?:\.gz)?$/i.test(name);
}

/** Takes the leading folders that exist as they are, so that brackets in their names stay text. */
function splitGlob(glob: string): { base: string; pattern: string } {
  const parts = glob.split(path.sep === "\\" ? /[\\/]/ : "/");
  let fixed = 0;
  const folder = (count: number): string => parts.slice(0, count).join("/") || (count > 0 ? "/" : ".");
  while (fixed < parts.length - 1 && !parts[fixed]?.includes("*") && statOf(folder(fixed + 1))?.isDirectory()) fixed++;
  return { base: folder(fixed), pattern: parts.slice(fixed).join("/") };
}

function listFile(file: string): Listing {
  const key = path.basename(file);
  return { keys: [key], files: new Map([[realPath(file), key]]), secondNames: new Map(), passedOver: new Map() };
}

async function listFolder(root: string, own: OwnFiles, choice: Chooser, turns: Turns): Promise<Listing> {
  const takes = choice.includes ? () => true : isNamedAsDocuments;
  const lister = new Lister(root, { own, takes, choice, spelled: choice.spelled, mostVisits: 1 });
  // Links wait until the folders themselves are done, so that each is read under its own name.
  const starts = ["."];
  const descend = async (folder: string): Promise<void> => {
    for (const entry of lister.enter(folder).sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (turns.isOver) await turns.next();
      const key = folder === "." ? entry.name : `${folder}/${entry.name}`;
      if (entry.isDirectory()) await descend(key);
      else if (entry.isSymbolicLink() && attempt(() => statSync(path.join(root, key)).isDirectory())) starts.push(key);
      else lister.meet(key, entry);
    }
  };
  for (const start of starts) await descend(start);
  return lister.finish(turns);
}

async function listGlob(root: string, pattern: string, own: OwnFiles, choice: Chooser, turns: Turns): Promise<Listing> {
  const spelled = [...pattern.split("/"), ...choice.spelled];
  const lister = new Lister(root, { own, takes: () => true, choice, spelled, mostVisits: MOST_NAMES_IN_A_GLOB });
  // Left to itself, fast-glob goes round and round in a link to a parent.
  const enter = (folder: string): Dirent[] => {
    const key = path.relative(root, folder).replaceAll(path.sep, "/") || ".";
    const entries = lister.enter(key);
    // A link that leads nowhere fits no pattern for files, and may stand for a whole volume that is not mounted.
    for (const entry of pattern.includes("**") ? entries : []) {
      const leadsNowhere = entry.isSymbolicLink() && attempt(() => !statOf(path.join(folder, entry.name)));
      if (leadsNowhere) lister.meet(path.posix.join(key, entry.name), entry);
    }
    return entries;
  };
  const walk = walkBy(enter, root, turns);
  const matches = await fastGlob.async(pattern, {
    ...walk,
    ignore: ["**/.schemachain/**", "**/.git/**"],
    objectMode: true,
  });
  for (const { path: key, dirent } of matches) {
    if (turns.isOver) await turns.next();
    if (!dirent.isDirectory()) lister.meet(key);
  }
  for (const key of await foldersOnTheWay(pattern, walk)) {
    const place = path.join(root, key);
    if (attempt(() => lstatSync(place).isSymbolicLink() && !statOf(place))) lister.meet(key);
  }
  return lister.finish(turns);
}

/** Has fast-glob read one folder after the other, and each through `enter`. */
function walkBy(enter: (folder: string) => Dirent[], cwd: string, turns: Turns): fastGlob.Options {
  const read = async (folder: string): Promise<Dirent[]> => {
    if (turns.isOver) await turns.next();
    return enter(folder);
  };
  const readdir = (folder: string, _how: unknown, done: (error: unknown, entries?: Dirent[]) => void): void =>
    void read(folder).then((entries) => done(null, entries), done);
  return { cwd, onlyFiles: false, concurrency: 1, fs: { readdir } as fastGlob.Options["fs"] };
}

/** What fits the folders of a pattern, up to any `**`. */
async function foldersOnTheWay(pattern: string, walk: fastGlob.Options): Promise<string[]> {
  const starts = fastGlob
    .generateTasks(pattern)
    .flatMap(({ positive }) => positive)
    .flatMap((it) => {
      const parts = it.replace(/\*\*.*/s, "*").split("/");
      return parts.slice(1).map((_, end) => parts.slice(0, end + 1).join("/"));
    });
  // fast-glob drops a name that is spelled out if it leads nowhere.
  const spelled = starts.filter((it) => it !== "" && !fastGlob.isDynamicPattern(it));
  const patterns = starts.filter((it) => it !== "" && !spelled.includes(it));
  return [...spelled, ...(await fastGlob.async(patterns, { ...walk, suppressErrors: true }))];
}

/** The path of `key` below `folder`. A key is text from a store, and may not lead anywhere else. */
export function below(folder: string, key: string): string {
  const file = path.join(folder, key);
  if (key !== "" && !key.includes("\0") && isInside(folder, file)) return file;
  throw new SchemachainError("BAD_SOURCE", `The key ${JSON.stringify(key)} names no file inside ${folder}.`);
}
