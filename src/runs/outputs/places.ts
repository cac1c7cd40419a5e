import { lstatSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { sqliteFileOf } from "../../stores/addresses.js";
import { FileStore } from "../../stores/files/file-store.js";
import type { OwnFiles } from "../../stores/files/own-files.js";
import { isManifest } from "../../stores/files/project-files.js";
import { isInside, realPath } from "../../system/real-path.js";
import { fileBehind, inodeOf } from "../../system/streams.js";
import { shortPath } from "../../system/text-files.js";
import type { OpenSource } from "../open-source.js";
import { refuse } from "../refuse.js";

const IGNORES_CASE = process.platform === "darwin" || process.platform === "win32";

/** SQLite keeps part of a database in files beside it, which come and go. */
export function filesOfDatabase(file: string): string[] {
  return ["", "-wal", "-shm", "-journal"].map((ending) => realPath(realPath(file) + ending));
}

/** Every file that a run writes is claimed here first, so that none lands on an input or on another output. */
export class Places {
  /** The real paths of the source. */
  readonly inputs = new Set<string>();
  private readonly inputStream: string | number | undefined;
  private inputInodes: Set<string | undefined> | undefined;
  /** Who writes each file, by its real path and by its inode; and who writes something below each folder. */
  private readonly files = new Map<string, string>();
  private readonly inodes = new Map<string, { flag: string; isShared: boolean }>();
  private readonly folders = new Map<string, string>();
  private readonly realFolders = new Map<string, string>();

  /** @param journals the real folders that hold journals, or are about to */
  constructor(
    source: OpenSource,
    private readonly own: OwnFiles,
    private readonly journals: readonly string[],
  ) {
    for (const folder of journals) this.needFoldersAbove(folder, "the journal");
    const database = sqliteFileOf(source.store?.address);
    if (!source.store) this.inputStream = fileBehind(source.stream);
    else if (FileStore.is(source.store)) this.inputs = new Set(source.store.listing.files.keys());
    else if (database !== undefined) this.inputs = new Set(filesOfDatabase(database));
  }

  /** Whether a path or a descriptor leads to part of the source, under whichever name. */
  isInput(file: string | number): boolean {
    const inode = inodeOf(file);
    // A socket, as a remote shell gives, is rightly both standard input and standard output.
    if (!inode || (!inode.isFile && typeof file === "number")) return false;
    this.inputInodes ??= new Set([...this.inputs, this.inputStream ?? ""].map((input) => inodeOf(input)?.id));
    return this.inputInodes.has(inode.id);
  }

  isOutput(real: string): boolean {
    return this.files.has(spelling(real)) || this.inodes.get(inodeOf(real)?.id ?? "")?.isShared === false;
  }

  /** Claims what is open already. The shell may have joined such streams on purpose, so they do not clash with each other. */
  claimStream(flag: string, file: string | number, holdsDocuments: boolean): void {
    if (this.isInput(file)) refuse(`${flag} leads to a file that is part of the source. Send it elsewhere.`);
    const inode = inodeOf(file);
    if (inode && (inode.isFile || holdsDocuments)) this.inodes.set(inode.id, { flag, isShared: false });
  }

  /**
   * Claims a file, and gives the path to write.
   *
   * @param mirror the real folder that was named, where the file is one of many in it
   */
  claim(flag: string, file: string, mirror?: string): string {
    const inode = inodeOf(file);
    const real = this.realOf(file);
    const shown = mirror !== undefined && real !== file ? `${flag} (through ${shortPath(file)})` : flag;
    if (this.inputs.has(real)) refuse(ontoSource(flag, real, mirror));
    if (inode && this.isInput(file)) {
      const isHardLink = (attempt(() => lstatSync(real).nlink) ?? 1) > 1;
      refuse(ontoSource(flag, real, mirror) + (isHardLink ? " That is a hard link to a file of the source." : ""));
    }
    const sharer = inode && this.inodes.get(inode.id);
    // Each file of a mirror is replaced by its name, which parts it from its hard links.
    if (sharer && !(sharer.isShared && mirror !== undefined))
      refuse(clash(sharer.flag, shown, inode.isFile ? real : file));
    if (inode) this.inodes.set(inode.id, { flag, isShared: mirror !== undefined });
    if (!inode?.isFile && attempt(() => lstatSync(real).isDirectory()))
      refuse(`${flag} would write the file ${shortPath(real)}, which is a folder. Name another path.`);
    if (inode ? !inode.isFile : attempt(() => lstatSync(real).isCharacterDevice())) return file;

    this.own.assertNoneAt(flag, real, mirror ?? path.dirname(real));
    if (mirror !== undefined && inode && belongsToProject(real, mirror))
      refuse(
        `${flag} would replace ${shortPath(real)}, which is a manifest or belongs to git. Name another folder, or remove it if it is an earlier copy.`,
      );
    if (this.journals.some((folder) => isInside(folder, real)))
      refuse(`${flag} would write to ${shortPath(real)}, among the journals. Name another path.`);
    const rival = this.files.get(spelling(real)) ?? this.folders.get(spelling(real));
    if (rival !== undefined) refuse(clash(rival, shown, real));
    this.files.set(spelling(real), flag);
    this.needFoldersAbove(real, flag);
    return real;
  }

  private needFoldersAbove(file: string, flag: string): void {
    const folder = path.dirname(file);
    if (this.folders.has(spelling(folder))) return;
    const rival = this.files.get(spelling(folder));
    if (rival !== undefined) refuse(clash(rival, flag, folder));
    this.folders.set(spelling(folder), flag);
    this.needFoldersAbove(folder, flag);
  }

  /** As `realPath`, with one look for each folder, since a mirror has many files. */
  private realOf(file: string): string {
    const folder = this.realFolders.get(path.dirname(file)) ?? realPath(path.dirname(file));
    this.realFolders.set(path.dirname(file), folder);
    const place = path.join(folder, path.basename(file));
    return attempt(() => lstatSync(place, { throwIfNoEntry: false }))?.isSymbolicLink() ? realPath(place) : place;
  }
}

/** The user never typed the names in a mirror, so cannot have meant such a file. */
function belongsToProject(file: string, mirror: string): boolean {
  return isManifest(file) || path.relative(mirror, file).split(path.sep).includes(".git");
}

function spelling(file: string): string {
  return IGNORES_CASE ? file.normalize().toLowerCase() : file;
}

export function ontoSource(flag: string, file: string, mirror?: string): string {
  const advice = flag === "--out" ? "Use --write to change it in place, or name another path." : "Name another path.";
  return mirror === undefined
    ? `${flag} is the source itself, or part of it: ${shortPath(file)}. ${advice}`
    : `${flag} would overwrite files that are part of the source, such as ${shortPath(file)}. ${advice}`;
}

function clash(first: string, second: string, file: string): string {
  return second.startsWith(first)
    ? `${second} would write two files to ${shortPath(file)}. Name an empty folder, or rename one of them in the source.`
    : `${first} and ${second} would both write to ${shortPath(file)}. They need a path each.`;
}
