import {
  closeSync,
  constants,
  existsSync,
  fdatasync,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  readdirSync,
  rmSync,
  rmdirSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { attempt } from "../../../engine/errors/attempt.js";
import { codeOf } from "../../../engine/errors/error.js";
import { statOf, syncFolder, writeAll, writeDurably } from "../../../system/atomic-files/draft.js";
import { temporaryBeside } from "../../../system/atomic-files/temporary.js";
import { soon } from "../../../system/soon.js";
import { readFrame, type ReadFrame } from "../frames.js";
import type { Home, Kept } from "./home.js";

/** Journals in a folder, where a log is one file that grows. */
export class FolderHome implements Home {
  readonly name: string;

  constructor(readonly folder: string) {
    this.name = folder;
  }

  namesIn(folder: string): Promise<string[]> {
    return soon(() => (statOf(this.at(folder))?.isDirectory() ? readdirSync(this.at(folder)).sort() : []));
  }

  list(folder: string): Promise<Kept[]> {
    return soon(() =>
      (existsSync(this.at(folder)) ? readdirSync(this.at(folder), { recursive: true, encoding: "utf8" }) : [])
        .map((name) => `${folder}/${name.replaceAll(path.sep, "/")}`)
        .flatMap((name) => {
          const found = statOf(this.at(name));
          return found?.isFile() ? { name, size: found.size } : [];
        }),
    );
  }

  read(name: string): Promise<Buffer | undefined> {
    return soon(() => readFileSync(this.at(name))).catch((error: unknown) => {
      if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
      throw error;
    });
  }

  async write(name: string, content: Uint8Array | string): Promise<void> {
    await writeDurably(await this.made(name), content);
  }

  async create(name: string, content: string): Promise<boolean> {
    const file = await this.made(name);
    try {
      writeFileSync(file, content, { flag: "wx", mode: 0o600, flush: true });
      return true;
    } catch (error) {
      if (codeOf(error) === "EEXIST") return false;
      throw error;
    }
  }

  age(name: string): Promise<number | undefined> {
    return soon(() => {
      const written = statOf(this.at(name))?.mtimeMs;
      if (written === undefined) return undefined;
      // A file server stamps files by its own clock, which a new file shows.
      const probe = temporaryBeside(this.at(name));
      const now = attempt(() => (writeFileSync(probe, ""), statOf(probe)?.mtimeMs));
      attempt(() => rmSync(probe));
      return (now ?? Date.now()) - written;
    });
  }

  remove(name: string): Promise<void> {
    return soon(() => {
      rmSync(this.at(name), { recursive: true, force: true });
      const runs = this.at("runs");
      if (attempt(() => readdirSync(runs).join()) !== ".gitignore") return;
      rmSync(path.join(runs, ".gitignore"), { force: true });
      // This fails where something else is kept there, or another run has just begun.
      attempt(() => [runs, this.folder].forEach((folder) => rmdirSync(folder)));
    });
  }

  async append(log: string, offset: number, frame: Uint8Array): Promise<void> {
    const file = offset === 0 ? await this.made(log) : this.at(log);
    // A log that has been removed must not begin again in its middle.
    const descriptor = openSync(file, offset === 0 ? "a" : constants.O_WRONLY | constants.O_APPEND, 0o600);
    try {
      writeAll(descriptor, frame);
      await promisify(fdatasync)(descriptor);
    } catch (error) {
      ftruncateSync(descriptor, offset);
      throw error;
    } finally {
      closeSync(descriptor);
    }
    if (offset === 0) await syncFolder(path.dirname(file));
  }

  async *frames(log: string, start = 0): AsyncGenerator<ReadFrame> {
    for (let read = await this.frameAt(log, start); read; read = await this.frameAt(log, read.end)) yield read;
  }

  frameAt(log: string, offset: number): Promise<ReadFrame | undefined> {
    return soon(() => {
      const descriptor = openSync(this.at(log), "r");
      const read = (start: number, length: number): Buffer => {
        const bytes = Buffer.allocUnsafe(length);
        readSync(descriptor, bytes, 0, length, start);
        return bytes;
      };
      try {
        return readFrame({ name: this.at(log), size: fstatSync(descriptor).size, read }, offset);
      } finally {
        closeSync(descriptor);
      }
    });
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private at(name: string): string {
    return path.join(this.folder, name);
  }

  /** The path of a name, once the folders around it are there for good. */
  private async made(name: string): Promise<string> {
    const file = this.at(name);
    if (mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 }) === undefined) return file;
    // Journals hold copies of the data, which must not slip into a commit.
    if (!existsSync(this.at("runs/.gitignore"))) await writeDurably(this.at("runs/.gitignore"), "*\n");
    const above = name.split("/").map((_, end, parts) => this.at(parts.slice(0, end).join("/")));
    await Promise.all([path.dirname(this.folder), ...above].map(syncFolder));
    return file;
  }
}
