import { existsSync, mkdirSync, readdirSync, rmSync, rmdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../engine/errors/error.js";
import { member } from "../engine/json/value.js";
import { isInside, realPath } from "../system/real-path.js";
import { readJsonFile, shortPath } from "../system/text-files.js";

/** What marks a list of files as ours, and the version of its layout. */
export const STAMP = { generator: "schemachain", format: 1 };

/** Contents by their paths in a folder, with forward slashes. */
export type Files = ReadonlyMap<string, string | Uint8Array>;

/** A folder that a command writes anew each time. Files that no run wrote are neither replaced nor removed. */
export class OwnedFolder {
  /** What the list of the last run says. */
  readonly earlier: unknown;
  private readonly own = new Set<string>();

  /**
   * @param list the JSON file in it that has `STAMP`, and the run's `files`
   * @param product what to call its content in a message
   */
  constructor(
    readonly folder: string,
    private readonly list: string,
    private readonly product: string,
  ) {
    const file = path.join(folder, list);
    if (!existsSync(file)) return;
    this.earlier = readJsonFile(file);
    const files = member(this.earlier, "files");
    if (member(this.earlier, "generator") !== STAMP.generator || !Array.isArray(files)) throw this.notOurs(list);
    for (const it of [list, ...(files as unknown[])]) if (typeof it === "string" && this.holds(it)) this.own.add(it);
  }

  owns(file: string): boolean {
    return this.own.has(file);
  }

  /** @param files the list among them */
  write(files: Files): void {
    const { folder, own } = this;
    const isTaken = (file: string) => !this.holds(file) || (!own.has(file) && existsSync(path.join(folder, file)));
    const foreign = [...files.keys()].find(isTaken);
    if (foreign !== undefined) throw this.notOurs(foreign);
    for (const file of own) if (!files.has(file)) this.remove(file);
    // The list goes first, so that the next run knows the files of one that was cut short.
    for (const file of new Set([this.list, ...files.keys()])) {
      mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
      writeFileSync(path.join(folder, file), files.get(file) ?? "");
    }
  }

  /** False for a path that leads out of the folder, or through a link to some other file. */
  private holds(file: string): boolean {
    const real = realPath(this.folder);
    const place = path.resolve(real, file);
    // A file system may give a name back in another case, or normalised otherwise.
    const loose = (name: string): string => name.normalize().toLowerCase();
    return place !== real && isInside(real, place) && loose(realPath(place)) === loose(place);
  }

  private notOurs(file: string): SchemachainError {
    const problem = `${shortPath(path.join(this.folder, file))} is not part of an earlier ${this.product}, so it is kept.`;
    return new SchemachainError("BAD_OPTION", `${problem} Move it away, or name another folder with --out.`);
  }

  /** Removes a file, and the folders that this leaves empty. */
  private remove(file: string): void {
    let place = path.resolve(this.folder, file);
    rmSync(place, { force: true });
    while ((place = path.dirname(place)) !== this.folder && existsSync(place) && readdirSync(place).length === 0)
      rmdirSync(place);
  }
}
