import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, rmdirSync, statSync, realpathSync } from "node:fs";
import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError, codeOf, messageOf } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import type { Store } from "../../stores/store.js";
import { syncFolder, writeDurably } from "../../system/atomic-files/draft.js";
import { isRunning, thisProcess } from "../../system/processes.js";
import { JOURNAL_FORMAT, READABLE_FORMATS, type Manifest } from "./format.js";

export interface Checkpoint {
  /** Every key up to this one is done, but for `failed`. */
  after: string;
  failed: string[];
}

export function newRunId(): string {
  return `${new Date()
    .toISOString()
    .replace(/[-:]|\..*/g, "")
    .replace("T", "-")}-${randomBytes(3).toString("hex")}`;
}

function namesIn(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder).sort() : [];
}

function readState<T>(file: string): T | undefined {
  try {
    return JSON.parse(readFileSync(file, "utf8")) as T;
  } catch (cause) {
    if (codeOf(cause) === "ENOENT" || codeOf(cause) === "ENOTDIR") return undefined;
    const advice = `Restore it, or remove ${path.dirname(file)} if that run will never be undone.`;
    throw new SchemachainError("BAD_JOURNAL", `${file} cannot be read: ${messageOf(cause)}. ${advice}`, { cause });
  }
}

/** The journal of one run. It exists on disk from its first `save`. */
export class Journal {
  readonly folder: string;

  constructor(
    readonly home: string,
    public manifest: Manifest,
  ) {
    this.folder = path.join(home, "runs", manifest.id);
  }

  /** That of a run which this process is about to begin. */
  static begin(
    home: string,
    store: Store,
    run: Pick<Manifest, "command" | "fingerprint" | "undoable" | "identity" | "repository">,
  ): Journal {
    const [format, id, startedAt] = [JOURNAL_FORMAT, newRunId(), new Date().toISOString()];
    const { id: storeId, address } = store;
    return new Journal(home, {
      format,
      id,
      ...run,
      store: storeId,
      address,
      startedAt,
      owner: thisProcess,
      state: "unfinished",
    });
  }

  /** The journals in `home`, the oldest first. */
  static all(home: string): Journal[] {
    const journals = namesIn(path.join(home, "runs")).flatMap((id) => {
      const file = path.join(home, "runs", id, "run.json");
      const manifest = readState<Manifest>(file);
      if (manifest === undefined) return [];
      if (READABLE_FORMATS.includes(manifest?.format)) return new Journal(home, { ...manifest, id });
      const message = `${file} has format ${manifest?.format}, and this release reads formats up to ${JOURNAL_FORMAT}. Update schemachain.`;
      throw new SchemachainError("BAD_JOURNAL", message);
    });
    return journals.sort((a, b) => (a.manifest.startedAt < b.manifest.startedAt ? -1 : 1));
  }

  static named(home: string, id: string): Journal {
    const all = Journal.all(home);
    const found = all.find(({ manifest }) => manifest.id === id);
    if (found) return found;
    const ids = all.map(({ manifest }) => manifest.id).reverse();
    throw new SchemachainError("BAD_OPTION", `There is no run "${id}" in ${home}. ${suggest(id, ids)}`);
  }

  get exists(): boolean {
    return existsSync(path.join(this.folder, "run.json"));
  }

  get logs(): string[] {
    return namesIn(this.folder)
      .filter((name) => name.endsWith(".log"))
      .map((name) => path.join(this.folder, name));
  }

  get isRunning(): boolean {
    const { state, owner } = this.manifest;
    return state === "unfinished" && owner !== "" && isRunning(owner, statSync(this.folder).mtimeMs);
  }

  get bytes(): number {
    const files = readdirSync(this.folder, { recursive: true, encoding: "utf8" });
    return files.reduce(
      (sum, file) => sum + (statSync(path.join(this.folder, file), { throwIfNoEntry: false })?.size ?? 0),
      0,
    );
  }

  get checkpoint(): Checkpoint | undefined {
    return readState(path.join(this.folder, "checkpoint.json"));
  }

  async saveCheckpoint(checkpoint: Checkpoint): Promise<void> {
    if (!this.exists) await this.save();
    await writeDurably(path.join(this.folder, "checkpoint.json"), JSON.stringify(checkpoint));
  }

  /** This run is about to change its store, after which no other run's checkpoint there is sure to be true. */
  dropOtherCheckpoints(): void {
    for (const { manifest, folder, isRunning } of Journal.all(this.home)) {
      if (manifest.store !== this.manifest.store || manifest.id === this.manifest.id || isRunning) continue;
      rmSync(path.join(folder, "checkpoint.json"), { force: true });
    }
  }

  async save(changes: Partial<Manifest> = {}): Promise<void> {
    const isNew = !this.exists;
    if (isNew) mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    const home = isNew ? realpathSync(this.home) : this.manifest.home;
    this.manifest = { ...this.manifest, format: JOURNAL_FORMAT, home, ...changes };
    await writeDurably(path.join(this.folder, "run.json"), `${JSON.stringify(this.manifest, undefined, 2)}\n`);
    if (!isNew) return;
    // Journals hold copies of the data, which must not slip into a commit.
    await writeDurably(path.join(this.home, "runs", ".gitignore"), "*\n");
    await Promise.all([this.home, path.dirname(this.home)].map(syncFolder));
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
    const runs = path.dirname(this.folder);
    if (namesIn(runs).join() !== ".gitignore") return;
    rmSync(path.join(runs, ".gitignore"), { force: true });
    // This fails where something else is kept there, or another run has just begun.
    attempt(() => [runs, this.home].forEach((folder) => rmdirSync(folder)));
  }
}
