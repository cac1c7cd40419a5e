import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { shortPath } from "../../system/text-files.js";

/** Files that are added together or not at all. None ever replaces one that is there. */
export class NewFiles {
  readonly files: string[] = [];
  private readonly folders: string[] = [];

  add(file: string, content: string | Uint8Array): void {
    if (existsSync(file)) throw new SchemachainError("BAD_OPTION", `${shortPath(file)} exists already. Move it away.`);
    const folder = mkdirSync(path.dirname(file), { recursive: true });
    if (folder !== undefined) this.folders.push(folder);
    this.files.push(file);
    writeFileSync(file, content, { flag: "wx" });
  }

  /** Runs `work`, and takes back all that was added if it throws. */
  static async adding(work: (added: NewFiles) => void | Promise<void>): Promise<string[]> {
    const added = new NewFiles();
    try {
      await work(added);
      return added.files;
    } catch (error) {
      for (const made of [...added.files, ...added.folders]) rmSync(made, { recursive: true, force: true });
      throw error;
    }
  }
}
