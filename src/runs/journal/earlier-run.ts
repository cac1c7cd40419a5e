import path from "node:path";
import { parsePointer } from "../../engine/json/pointer.js";
import type { Location } from "../../stores/location.js";
import { realPath } from "../../system/real-path.js";
import { refuse } from "../refuse.js";
import { FORCED, holdsResults, type Manifest } from "./format.js";
import { contentOf } from "./frames.js";
import type { Journal } from "./journal.js";
import { KeyIndex } from "./key-index.js";
import { fileThen } from "./links.js";
import { JournalReader, changesOf, recordsIn, type Original, type OriginalFile } from "./reader.js";

/** Keys come in the order in which they were journalled, so few frames are needed at a time. */
const FRAMES_AT_HAND = 8;

/** What a key is called in all of its bucket or table, or among all files. */
export function fullName({ name, path: folder, prefix = "" }: Location, key: string): string {
  return name === "" && folder !== undefined ? realPath(path.join(folder, key)) : prefix + key;
}

/** Whether two pointers of `--at` may lead to the same document, or to one inside another. */
function overlap(a = "", b = ""): boolean {
  const other = parsePointer(b);
  return parsePointer(a).every((part, at) => [part, "*", undefined].includes(other[at]) || part === "*");
}

/** Whether every document at `b` is one at `a`. */
function covers(a = "", b = ""): boolean {
  const [wide, narrow] = [parsePointer(a), parsePointer(b)];
  return wide.length === narrow.length && wide.every((part, at) => part === "*" || part === narrow[at]);
}

/** How a run learns the version of documents that may not show it. */
export interface Told {
  from?: string;
  at?: string;
  hasColumn: boolean;
  /** The version column's name, which a store of the user's own does not give. */
  column?: string;
}

/** Whether a run has taken what it wrote past a version, which it was given or which lay on its way. */
const hasPassed = ({ given }: Manifest, label: string): boolean =>
  given?.from === label || given?.passed?.includes(label) === true;

const liesBehind = ({ given }: Manifest, label: string): boolean => given?.behind?.includes(label) === true;

/** Whether a run kept its versions in a column that another does not read. */
function hadOtherColumn({ address }: Manifest, { hasColumn, column }: Told): boolean {
  const then = address?.versionColumn;
  return then !== undefined && (!hasColumn || (column ?? then) !== then);
}

/** Whether a run may have left values that are not what another is told. */
function matters(manifest: Manifest, told: Told): boolean {
  const { from, at } = told;
  if (hadOtherColumn(manifest, told) && manifest.state !== "undone" && manifest.command !== FORCED) return true;
  if (!holdsResults(manifest) || !overlap(manifest.given?.at, at)) return false;
  if (from === undefined) return manifest.address?.versionColumn === undefined;
  return hasPassed(manifest, from) || liesBehind(manifest, from);
}

/** The journal of a run on the same data, whose results may not show their version. It is followed as it grows. */
export class EarlierRun {
  private readonly reader: JournalReader;
  private readonly index = new KeyIndex();
  private readonly atHand = new Map<number, Map<string, Original | OriginalFile>>();

  /** Undefined for a run that has no bearing on this one. */
  static of(journal: Journal, here: Location, told: Told): EarlierRun | undefined {
    const { home, location: there } = journal.manifest;
    if (!there || !matters(journal.manifest, told)) return undefined;
    if (there.name !== here.name) {
      const shared = new Set(there.storedIn);
      return here.storedIn?.some((it) => shared.has(it)) ? new EarlierRun(journal, [there]) : undefined;
    }
    // The data may have been moved or copied together with its journals.
    const { folder } = journal.home;
    const moved = there.path && home && folder && path.resolve(realPath(folder), path.relative(home, there.path));
    const places = [...new Set([there.path, moved ?? there.path])].map((it) => ({ ...there, path: it }));
    if (here.name === "") return new EarlierRun(journal, places);
    return places.some((it) => it.path === here.path) ? new EarlierRun(journal, [there]) : undefined;
  }

  private constructor(
    private readonly journal: Journal,
    private readonly places: Location[],
  ) {
    this.reader = new JournalReader(journal);
  }

  get id(): string {
    return this.journal.manifest.id;
  }

  get from(): string | undefined {
    return this.journal.manifest.given?.from;
  }

  hasPassed(label: string): boolean {
    return hasPassed(this.journal.manifest, label);
  }

  /** Whether its results are past a version that it did not go through. */
  isBeyond(label: string): boolean {
    return !this.holdsEdits && liesBehind(this.journal.manifest, label);
  }

  /** It has put back later edits of results, which `undo --force` had overwritten. */
  get holdsEdits(): boolean {
    return this.journal.manifest.command === FORCED;
  }

  get hasVersionColumn(): boolean {
    return this.journal.manifest.address?.versionColumn !== undefined;
  }

  /** Its own `--at`, if that may have left out documents of this one. */
  narrowerThan({ at }: Told): string | undefined {
    const then = this.journal.manifest.given?.at;
    return covers(then, at) ? undefined : (then ?? "");
  }

  /** Whether it has written anything that a store at this location may hold. */
  async bearsOn(here: Location): Promise<boolean> {
    const start =
      here.name === "" ? path.join(here.path ?? "", path.sep) : this.isKeyedLike(here) ? (here.prefix ?? "") : "";
    for await (const change of changesOf(this.journal)) {
      const names = recordsIn(change).flatMap(({ key }) => this.namesOf(key));
      if (names.some((name) => name.startsWith(start))) return true;
    }
    return false;
  }

  async catchUp(here: Location, told: Told): Promise<void> {
    const hasSequels = await this.reader.catchUp(async (read, number) => {
      if (hadOtherColumn(this.journal.manifest, told)) this.refuseWithoutColumn();
      if (here.name !== this.places[0]?.name) this.refuseOtherTable();
      if (!this.isKeyedLike(here)) this.refuseOtherKeys();
      const { file } = read.frame;
      const keys = file ? [file.key] : (await contentOf(read)).entries.map(([key]) => key);
      for (const key of keys) for (const name of this.namesOf(key)) this.index.add(name, number);
    });
    if (hasSequels) this.atHand.clear();
  }

  /** What the run was about to write under a name, and has not taken back. */
  async recordsOf(name: string): Promise<(Original | OriginalFile)[]> {
    const records = [];
    for (const number of this.index.framesOf(name)) records.push((await this.frame(number)).get(name));
    return records.filter((it) => it !== undefined);
  }

  private isKeyedLike({ keyedBy, fixed }: Location): boolean {
    const there = this.journal.manifest.location;
    return there?.fixed === fixed && JSON.stringify(there?.keyedBy) === JSON.stringify(keyedBy);
  }

  private refuseWithoutColumn(): never {
    const { id, address } = this.journal.manifest;
    return refuse(
      `The run ${id} has written these rows with --version-column ${address?.versionColumn}, so that column knows ` +
        `their versions. Name it here too. If it no longer does: schemachain runs --prune ${id}`,
    );
  }

  private refuseOtherTable(): never {
    const { id, given, store } = this.journal.manifest;
    return refuse(
      `The run ${id} has written some of these rows with --from ${given?.from}, as ${store}. Under another name they ` +
        `would be stepped again. Go on with that --table, or run "schemachain undo ${id}" first.`,
    );
  }

  private refuseOtherKeys(): never {
    const { id, given, store } = this.journal.manifest;
    return refuse(
      `The run ${id} has written rows of this table with --from ${given?.from}, as ` +
        `${store}. With other columns they would be stepped again. Use the same --key and ` +
        `the same columns in --where, or run "schemachain undo ${id}" first.`,
    );
  }

  private async frame(number: number): Promise<Map<string, Original | OriginalFile>> {
    let records = this.atHand.get(number);
    if (records) return records;
    const change = await this.reader.change(number);
    const open = (change ? recordsIn(change) : []).filter(({ isRestored }) => this.holdsEdits || !isRestored);
    records = new Map(open.flatMap((it) => this.namesOf(it.key).map((name) => [name, it])));
    if (this.atHand.size === FRAMES_AT_HAND) this.atHand.delete(this.atHand.keys().next().value ?? number);
    this.atHand.set(number, records);
    return records;
  }

  private namesOf(key: string): string[] {
    const { links } = this.journal.manifest;
    const names = this.places.map((place) => fullName(place, key));
    return links ? [...new Set([...names, fileThen(links, key)])] : names;
  }
}
