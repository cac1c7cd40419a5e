import fs, { type Stats } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError, codeOf } from "../../engine/errors/error.js";
import { toBytes } from "./bytes.js";
import { temporaryBeside } from "./temporary.js";

const fsync = promisify(fs.fsync);

export function statOf(file: string): Stats | undefined {
  return fs.statSync(file, { throwIfNoEntry: false });
}

export function isUnchanged(before: Stats, now: Stats | undefined): boolean {
  return now?.ino === before.ino && now.size === before.size && now.mtimeMs === before.mtimeMs;
}

export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += fs.writeSync(descriptor, bytes, done);
}

/** Makes the names in a folder durable, where the system can. */
export async function syncFolder(folder: string): Promise<void> {
  if (process.platform === "win32") return;
  const descriptor = fs.openSync(folder, "r");
  try {
    await fsync(descriptor);
  } catch {
    // Some network file systems refuse this. The file's own content is durable either way.
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The next content of a file, written beside it. The file itself changes in one rename, or not at all. */
export class Draft {
  /** Where the content goes: the file that a symbolic link leads to, so that the link stays a link. */
  readonly target: string;
  private readonly temporary: string;
  private descriptor: number | undefined;

  constructor(file: string) {
    let existing = fs.lstatSync(file, { throwIfNoEntry: false });
    this.target = file;
    if (existing?.isSymbolicLink()) existing = statOf((this.target = fs.realpathSync.native(file)));
    if (!existing) fs.mkdirSync(path.dirname(this.target), { recursive: true });
    this.temporary = temporaryBeside(this.target);
    this.descriptor = fs.openSync(this.temporary, "wx", existing ? 0o600 : 0o666);
    if (existing) this.takePermissions(this.descriptor, existing);
  }

  private takePermissions(descriptor: number, { uid, gid, mode }: Stats): void {
    // Only root may give a file away; anyone else can at least keep its group. FAT has no modes at all.
    attempt(() => fs.fchownSync(descriptor, process.getuid?.() === 0 ? uid : -1, gid));
    attempt(() => fs.fchmodSync(descriptor, mode & 0o7777));
  }

  write(bytes: Uint8Array): void {
    writeAll(this.descriptor ?? -1, bytes);
  }

  /** Makes what was written durable. */
  sync(): Promise<void> {
    return fsync(this.descriptor ?? -1);
  }

  syncNow(): void {
    fs.fsyncSync(this.descriptor ?? -1);
  }

  /** Takes the file's place, whatever is there. */
  async commit(): Promise<void> {
    await this.sync();
    this.rename();
    await syncFolder(path.dirname(this.target));
  }

  rename(): void {
    this.close();
    renameOnto(this.temporary, this.target);
  }

  /** Becomes the file if there is none yet. */
  create(): void {
    this.close();
    fs.linkSync(this.temporary, this.target);
    this.discard();
  }

  /**
   * Takes the file's place if it is still as `expected`. File systems have no conditional rename, so the look and the
   * rename follow each other at once; and if the old file was written to in between, it is put back.
   */
  replace(expected: Stats): boolean {
    this.close();
    const old = linked(this.target);
    try {
      if (!isUnchanged(expected, statOf(this.target))) return false;
      renameOnto(this.temporary, this.target);
      if (old === undefined || isUnchanged(expected, statOf(old))) return true;
      fs.renameSync(old, this.target);
      return false;
    } finally {
      if (old !== undefined) unlink(old);
    }
  }

  /** Makes a rename durable, where there was one. */
  async durably(renamed: boolean): Promise<boolean> {
    if (renamed) await syncFolder(path.dirname(this.target));
    return renamed;
  }

  discard(): void {
    this.close();
    unlink(this.temporary);
  }

  private close(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

function renameOnto(temporary: string, file: string): void {
  try {
    fs.renameSync(temporary, file);
  } catch (cause) {
    // Both are in one folder, so these codes mean that the file is mounted on its own. On Windows they do not.
    if (process.platform === "win32" || !["EBUSY", "EXDEV"].includes(codeOf(cause) ?? "")) throw cause;
    const problem = `${file} is a mount point, as a single file mounted into a container is, so it cannot be replaced safely.`;
    const advice = "Mount the folder around it instead, or give --out another path and copy that over the file.";
    throw new SchemachainError("STORE_FAILED", `${problem} It is as it was. ${advice}`, { cause });
  }
}

/** A second name for a file, where the file system has hard links. */
function linked(file: string): string | undefined {
  return attempt(() => {
    const name = temporaryBeside(file);
    fs.linkSync(file, name);
    return name;
  });
}

function unlink(file: string): void {
  // If this fails, it is gone already, or the next run sweeps it up.
  attempt(() => fs.unlinkSync(file));
}

/** Writes a file atomically and durably. */
export async function writeDurably(
  file: string,
  content: Uint8Array | string | Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<void> {
  const draft = new Draft(file);
  try {
    for await (const bytes of typeof content === "string" || content instanceof Uint8Array
      ? [toBytes(content)]
      : content)
      draft.write(bytes);
    await draft.commit();
  } catch (error) {
    draft.discard();
    throw error;
  }
}
