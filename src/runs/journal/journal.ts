import { randomBytes } from "node:crypto";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import type { Store } from "../../stores/store.js";
import { isRunning } from "../../system/processes.js";
import { realPath } from "../../system/real-path.js";
import { mapLimited } from "../in-order.js";
import { refuse } from "../refuse.js";
import { JOURNAL_FORMAT, READABLE_FORMATS, type Manifest } from "./format.js";
import type { Home } from "./homes/home.js";
import { Lease, lifeOf, settledLifeOf, type Life, type Patience } from "./lease.js";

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

async function readState<T>(home: Home, name: string): Promise<T | undefined> {
  try {
    const content = await home.read(name);
    return content && (JSON.parse(content.toString()) as T);
  } catch (cause) {
    const advice = `Restore it, or remove ${name.replace(/\/[^/]*$/, "")} there if that run will never be undone.`;
    const message = `${name} in ${home.name} cannot be read: ${messageOf(cause)}. ${advice}`;
    throw new SchemachainError("BAD_JOURNAL", message, { cause });
  }
}

/** The journal of one run. It exists in its home from its first `save`. */
export class Journal {
  /** The name of its folder in the home. */
  readonly place: string;
  /** This process has added to it. */
  hasFrames = false;
  private lease: Lease | undefined;
  private creation: Promise<void> | undefined;

  private constructor(
    readonly home: Home,
    public manifest: Manifest,
    public exists: boolean,
  ) {
    this.place = `runs/${manifest.id}`;
  }

  /** That of a run which this process is about to begin. */
  static begin(
    home: Home,
    store: Store,
    run: Pick<Manifest, "command" | "fingerprint" | "undoable" | "identity" | "repository" | "location" | "given">,
  ): Journal {
    const [format, id, startedAt] = [JOURNAL_FORMAT, newRunId(), new Date().toISOString()];
    const { id: storeId, address } = store;
    return new Journal(home, { format, id, ...run, store: storeId, address, startedAt, state: "unfinished" }, false);
  }

  static async find(home: Home, id: string): Promise<Journal | undefined> {
    const manifest = await readState<Manifest>(home, `runs/${id}/run.json`);
    if (manifest === undefined) return undefined;
    if (READABLE_FORMATS.includes(manifest?.format)) return new Journal(home, { ...manifest, id }, true);
    const problem = `The run ${id} in ${home.name} has format ${manifest?.format}`;
    const message = `${problem}, and this release reads formats up to ${JOURNAL_FORMAT}. Update schemachain.`;
    throw new SchemachainError("BAD_JOURNAL", message);
  }

  /** The journals in `home`, the oldest first. */
  static async all(home: Home): Promise<Journal[]> {
    const found = await mapLimited(await home.namesIn("runs"), 16, (id) => Journal.find(home, id));
    return found
      .filter((it) => it !== undefined)
      .sort((a, b) => (a.manifest.startedAt < b.manifest.startedAt ? -1 : 1));
  }

  static async named(home: Home, id: string): Promise<Journal> {
    const all = await Journal.all(home);
    const found = all.find(({ manifest }) => manifest.id === id);
    if (found) return found;
    const ids = all.map(({ manifest }) => manifest.id).reverse();
    refuse(`There is no run "${id}" in ${home.name}. ${suggest(id, ids)}`);
  }

  /** The names of its logs. */
  async logs(): Promise<string[]> {
    return this.exists ? (await this.home.namesIn(this.place)).filter((name) => name.endsWith(".log")) : [];
  }

  async holdsOriginals(): Promise<boolean> {
    return (await this.logs()).length > 0;
  }

  async bytes(): Promise<number> {
    return (await this.home.list(this.place)).reduce((sum, { size }) => sum + size, 0);
  }

  /** Without waiting, so a run whose machine has only just gone still counts. */
  async mayBeRunning(): Promise<boolean> {
    return this.manifest.state === "unfinished" && !(await this.isDead(await lifeOf(this.home, this.place)));
  }

  /**
   * Makes this process the run's owner, unless another one that lives is.
   *
   * @param patience without it, the run is taken from whoever has it
   */
  async takeOver(patience?: Patience): Promise<boolean> {
    if (this.lease) return true;
    const mustWait = patience !== undefined && this.manifest.state === "unfinished";
    const life = await (mustWait ? settledLifeOf(this.home, this.place, patience) : lifeOf(this.home, this.place));
    if (mustWait && !(await this.isDead(life))) return false;
    this.lease = await Lease.after(life?.generation ?? 0, this.home, this.place);
    // The last owner may have finished, or removed the journal, while this one waited.
    const manifest = this.lease && (await Journal.find(this.home, this.manifest.id))?.manifest;
    if (manifest) this.manifest = manifest;
    else if (this.lease) await this.remove();
    return manifest !== undefined;
  }

  /** Throws if this process owned the run, and another has taken it over. */
  async assertOwned(): Promise<void> {
    await this.lease?.assertHeld();
  }

  async release(): Promise<void> {
    await this.lease?.release();
    this.lease = undefined;
  }

  checkpoint(): Promise<Checkpoint | undefined> {
    return this.exists ? readState(this.home, `${this.place}/checkpoint.json`) : Promise.resolve(undefined);
  }

  async saveCheckpoint(checkpoint: Checkpoint): Promise<void> {
    await this.create();
    await this.assertOwned();
    await this.home.write(`${this.place}/checkpoint.json`, JSON.stringify(checkpoint));
  }

  /** This run is about to change its store, after which no other run's checkpoint there is sure to be true. */
  async dropOtherCheckpoints(): Promise<void> {
    for (const other of await Journal.all(this.home)) {
      const { store, id, state } = other.manifest;
      const [here, there] = [this.manifest.location, other.manifest.location];
      const isSameData =
        store === this.manifest.store || (here && there?.name === here.name && there.path === here.path);
      if (!isSameData || id === this.manifest.id || state !== "unfinished") continue;
      // One that is unsure may have died.
      const life = await lifeOf(this.home, other.place);
      if (life?.state !== "alive") await this.home.remove(`${other.place}/checkpoint.json`);
    }
  }

  /** Does nothing if it exists. */
  create(): Promise<void> {
    const create = async (): Promise<void> => {
      this.lease = await Lease.after(0, this.home, this.place);
      const { folder } = this.home;
      await this.write({ home: folder && realPath(folder) });
      this.exists = true;
    };
    return this.exists ? Promise.resolve() : (this.creation ??= create());
  }

  async save(changes: Partial<Manifest> = {}): Promise<void> {
    await this.create();
    await this.assertOwned();
    await this.write(changes);
  }

  /** The manifest goes first, so that a journal is never found with part of its originals. */
  async remove(): Promise<void> {
    await this.lease?.stop();
    [this.lease, this.exists] = [undefined, false];
    await this.home.remove(`${this.place}/run.json`);
    await this.home.remove(this.place);
  }

  private async write(changes: Partial<Manifest>): Promise<void> {
    this.manifest = { ...this.manifest, format: JOURNAL_FORMAT, owner: undefined, ...changes };
    await this.home.write(`${this.place}/run.json`, `${JSON.stringify(this.manifest, undefined, 2)}\n`);
  }

  private async isDead(life: Life | undefined): Promise<boolean> {
    if (life) return life.state === "dead";
    const { owner } = this.manifest;
    return !owner || !isRunning(owner, Date.now() - ((await this.home.age(this.place)) ?? Infinity));
  }
}
