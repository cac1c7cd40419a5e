import { existsSync, lstatSync, readdirSync, statSync, type Dirent } from "node:fs";
import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { codeOf } from "../../engine/errors/error.js";
import { isTemporary } from "../../system/atomic-files/temporary.js";
import { isInside, realPath } from "../../system/real-path.js";
import type { Turns } from "../../system/turns.js";
import type { Chooser } from "../globs.js";
import type { OwnFiles } from "./own-files.js";
import { isManifest, isToolFolder } from "./project-files.js";

export type Reason =
  | "a repository"
  | "a journal"
  | "manifest"
  | "tool"
  | "extension"
  | "excluded"
  | "not included"
  | "second name"
  | "loop"
  | "dangling"
  | "special"
  | "garbled";

/** What a source holds. Keys are paths from its folder, with forward slashes. */
export interface Listing {
  /** Sorted. What cannot be read is among them, so that it fails under its own name. */
  keys: string[];
  /** The key under which each real path is read. */
  files: Map<string, string>;
  /** For each further name of a file, the key under which it is read. */
  secondNames: Map<string, string>;
  passedOver: Map<Reason, string[]>;
  /** For a key that is passed over because a step uses it, the file that does. */
  importers?: Map<string, string>;
  /** The globs of `--include` and `--exclude` that fit something. */
  fittingGlobs?: string[];
}

interface Wishes {
  own: OwnFiles;
  takes(name: string): boolean;
  choice: Chooser;
  /** The names that the user spelled out in a glob. */
  spelled: readonly string[];
  /** Under how many names a folder is looked into. */
  mostVisits: number;
}

/** Decides for each folder and file that a walk comes to whether it is read, and notes why if it is not. */
export class Lister {
  private readonly realFolders = new Map<string, string>();
  private readonly visits = new Map<string, string[]>();
  private readonly found: { key: string; real: string; isLinked: boolean }[] = [];
  private readonly unreadable = new Set<string>();
  private readonly passedOver = new Map<string, Reason>();
  private readonly importers = new Map<string, string>();
  private readonly root: string;

  constructor(
    root: string,
    private readonly wishes: Wishes,
  ) {
    this.root = realPath(root);
  }

  /** The entries of a folder; none if it is passed over. The source's own folder is `.`. */
  enter(key: string): Dirent[] {
    if (this.isGarbled(key)) return this.pass(key, "garbled");
    const real = this.realFolder(key);
    const names = this.visits.get(real) ?? [];
    if (real !== path.join(this.root, key) && !names.includes(key)) {
      if (this.leadsBack(key, real)) return this.pass(key, "loop");
      if (names.length >= this.wishes.mostVisits) return this.pass(key, "second name");
    }
    // Before it counts as visited, so that another name of the folder is still read.
    if (key !== "." && this.wishes.choice.excludes(key)) return this.pass(`${key}/`, "excluded");
    this.visits.set(real, [...names, key]);
    let entries: Dirent[];
    try {
      entries = readdirSync(real, { withFileTypes: true });
    } catch (error) {
      if (key === ".") throw error;
      if (codeOf(error) !== "ENOENT" && codeOf(error) !== "ENOTDIR") this.unreadable.add(key);
      return [];
    }
    const name = path.basename(key);
    const isNamed = key === "." || this.wishes.spelled.includes(name);
    return !isNamed && isToolFolder(name, entries) ? this.pass(key, "tool") : entries;
  }

  /** Takes anything but a folder. */
  meet(key: string, entry?: Pick<Dirent, "isFile" | "isSymbolicLink">): void {
    const name = path.basename(key);
    if (isTemporary(name)) return;
    if (this.isGarbled(key)) return void this.pass(key, "garbled");
    const place = path.join(this.realFolder(path.dirname(key)), name);
    let kind = entry ?? attempt(() => lstatSync(place));
    const real = kind?.isSymbolicLink() ? realPath(place) : place;
    try {
      if (!kind || kind.isSymbolicLink()) kind = statSync(place);
    } catch (error) {
      const code = codeOf(error);
      if (code === "ENOENT" || code === "ENOTDIR") this.pass(key, "dangling");
      else if (code === "ELOOP" && !this.wishes.takes(name)) this.pass(key, "loop");
      else if (this.wishes.choice.excludes(key)) this.pass(key, "excluded");
      else this.unreadable.add(key);
      return;
    }
    const reason = this.objection(key, place, real) ?? (kind.isFile() ? undefined : "special");
    const importer = this.wishes.own.reached.get(real);
    if (importer !== undefined && /\.(?:nd)?jsonl?$/i.test(name) && !/\.json$/i.test(importer))
      this.importers.set(key, importer);
    if (reason) this.pass(key, reason);
    else this.found.push({ key, real, isLinked: real !== path.join(this.root, key) });
  }

  /** A file is read under its own name where the source has that, since a name also tells the form. */
  async finish(turns: Turns): Promise<Listing> {
    const [files, secondNames] = [new Map<string, string>(), new Map<string, string>()];
    this.found.sort((a, b) => Number(a.isLinked) - Number(b.isLinked) || (a.key < b.key ? -1 : 1));
    for (const { key, real } of this.found) {
      if (turns.isOver) await turns.next();
      const first = files.get(real);
      if (first === undefined) files.set(real, key);
      else {
        secondNames.set(key, first);
        this.pass(key, "second name");
      }
    }
    const passedOver = new Map<Reason, string[]>();
    for (const [key, reason] of [...this.passedOver].sort(([a], [b]) => (a < b ? -1 : 1))) {
      if (!passedOver.get(reason)?.push(key)) passedOver.set(reason, [key]);
    }
    return {
      keys: [...files.values(), ...this.unreadable].sort(),
      files,
      secondNames,
      passedOver,
      importers: this.importers,
      fittingGlobs: this.wishes.choice.fitting([...files.values(), ...this.unreadable, ...this.passedOver.keys()]),
    };
  }

  private objection(key: string, place: string, real: string): Reason | undefined {
    const { own, spelled, choice } = this.wishes;
    const name = path.basename(place);
    const owner = own.ownerOf(real, spelled.includes("examples") ? path.dirname(real) : this.root);
    if (owner) return owner;
    if (!spelled.includes(name) && !choice.asksFor(name) && (isManifest(place) || (real !== place && isManifest(real))))
      return "manifest";
    if (choice.excludes(key)) return "excluded";
    if (choice.includes?.(key) === false) return "not included";
    return this.wishes.takes(name) ? undefined : "extension";
  }

  /** Node spells a name that is not UTF-8 with replacement characters, under which it finds nothing. */
  private isGarbled(key: string): boolean {
    return key.includes("\ufffd") && !existsSync(path.join(this.root, key));
  }

  private realFolder(key: string): string {
    const real = this.realFolders.get(key) ?? realPath(path.join(this.root, key));
    this.realFolders.set(key, real);
    return real;
  }

  /** Whether a linked folder holds one of those through which it was reached. */
  private leadsBack(key: string, real: string): boolean {
    const parent = path.dirname(key);
    return parent !== key && (isInside(real, this.realFolder(parent)) || this.leadsBack(parent, real));
  }

  private pass(key: string, reason: Reason): [] {
    this.passedOver.set(key, reason);
    return [];
  }
}
