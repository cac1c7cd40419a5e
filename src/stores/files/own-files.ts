import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { CURRENT_VERSION } from "../../repository/folders/current-versions.js";
import { REPOSITORY_FOLDERS, ROOT_FILES, reachedFrom } from "../../repository/folders/reached-files.js";
import { isInside, realPath } from "../../system/real-path.js";
import { isFile, shortPath } from "../../system/text-files.js";

export type Owner = "a repository" | "a journal";

interface Part {
  owner: Owner;
  folder: string;
}

/** Knows the files of repositories and journals, which are neither documents nor a place for output. Paths are real. */
export class OwnFiles {
  private readonly parts = new Map<string, Part | undefined>();
  private found: Map<string, string | undefined> | undefined;

  /** @param root the repository in use. Any other is known by its folders alone. */
  constructor(private readonly root?: string) {}

  /** What the repository in use links to, imports or refers to. */
  get reached(): ReadonlyMap<string, string | undefined> {
    return (this.found ??= this.root === undefined ? new Map<string, undefined>() : reachedFrom(this.root));
  }

  /** @param named the folder that the user named. One of examples or fixtures is theirs to read and to write. */
  ownerOf(file: string, named?: string): Owner | undefined {
    const folder = path.dirname(file);
    if (this.reached.has(file) || (ROOT_FILES.includes(path.basename(file)) && isRepository(folder)))
      return "a repository";
    const part = this.partAround(folder);
    return part && named !== undefined && isInside(named, file) && holdsSamples(part, named) ? undefined : part?.owner;
  }

  /** Throws unless `flag` may write this file. */
  assertNoneAt(flag: string, file: string, named?: string): void {
    const database = /^(.*)-(?:wal|shm|journal)$/s.exec(file)?.[1];
    const isBesideDatabase = database !== undefined && /\.(?:db|sqlite3?)$/i.test(database) && isFile(database);
    const owner = isBesideDatabase ? `the database ${shortPath(database)}` : this.ownerOf(file, named);
    if (owner === undefined) return;
    const message = `${flag} would write to ${shortPath(file)}, which is part of ${owner}. Name another path.`;
    throw new SchemachainError("BAD_OPTION", message);
  }

  private partAround(folder: string): Part | undefined {
    if (this.parts.has(folder)) return this.parts.get(folder);
    const [parent, name] = [path.dirname(folder), path.basename(folder)];
    let part: Part | undefined;
    if (this.reached.has(folder) || (REPOSITORY_FOLDERS.has(name) && isRepository(parent)))
      part = { owner: "a repository", folder };
    else if (path.basename(parent) === "runs" && isJournal(folder)) part = { owner: "a journal", folder };
    else if (parent !== folder) part = this.partAround(parent);
    this.parts.set(folder, part);
    return part;
  }
}

function isRepository(folder: string): boolean {
  return isFile(path.join(folder, CURRENT_VERSION)) && existsSync(path.join(folder, "schemas"));
}

/** By its content, since `--journal-dir` may have put it anywhere. */
function isJournal(folder: string): boolean {
  const manifest = attempt(() => readFileSync(path.join(folder, "run.json"), "utf8")) ?? "";
  return manifest.includes('"fingerprint"') && manifest.includes('"undoable"');
}

function holdsSamples({ owner, folder }: Part, named: string): boolean {
  if (owner !== "a repository" || !isInside(folder, named)) return false;
  const levels = path.relative(folder, named).split(path.sep);
  return levels.includes("examples") || (path.basename(folder) === "upgrades" && levels.length > 1);
}

/** Throws unless `flag` may write this one file. */
export function assertNotOwnFile(flag: string, file: string, root?: string): void {
  const real = realPath(file);
  new OwnFiles(root).assertNoneAt(flag, real, path.dirname(real));
}
